"""The order in which chains are inserted."""

import numpy as np

from nsdplang.search.heuristics.sitewise.draft import Draft
from nsdplang.search.strands.chains import Chain


def hardest_first(draft: Draft, listed: list[Chain]) -> list[Chain]:
    """First those that are tied to a few hosts, which others could fill. Then tight latencies, then heavy traffic.

    Control functions go last, to where their partners are.
    """
    chains, flows, tie = draft.chains, draft.problem.flows, draft.couplings.tie

    def ease(chain: Chain) -> tuple[float, ...]:
        if not len(chain.origins):
            return (np.inf,)
        first = chain.legs[0]
        direct = chains.delay.from_node[chain.origins, chain.targets].max()
        slack = float(flows.max_latency[first[0]] - direct)
        traffic = float(flows.rate[first].sum() + flows.downlink[first].sum())
        return not any(slot in tie for slot in chain.slots), slack > 0.5 * chains.widest_delay, -traffic

    return sorted(listed, key=ease)
