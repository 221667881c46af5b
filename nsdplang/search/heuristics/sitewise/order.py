"""The order in which chains are inserted."""

import numpy as np

from nsdplang.search.strands.chains import Chain, Chains


def hardest_first(chains: Chains, listed: list[Chain]) -> list[Chain]:
    """Tight limits on latency first, then heavy traffic. Control functions go last, to where their partners are."""
    flows = chains.problem.flows

    def ease(chain: Chain) -> tuple[float, float]:
        if not len(chain.origins):
            return np.inf, np.inf
        first = chain.legs[0]
        direct = chains.delay.from_node[chain.origins, chain.targets].max()
        slack = float(flows.max_latency[first[0]] - direct)
        return slack > 0.5 * chains.widest_delay, -float(flows.rate[first].sum() + flows.downlink[first].sum())

    return sorted(listed, key=ease)
