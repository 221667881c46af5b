"""Bandwidth set aside for the chains that are still to come, so that the first ones do not cut them off."""

from collections.abc import Iterable

from nsdplang.search.heuristics.sitewise.draft import Draft
from nsdplang.search.heuristics.sitewise.ways import Way
from nsdplang.search.strands.chains import Chain


class Reservations:
    """Each demand holds its thinnest leg's rate on the best way from its origin to its target."""

    def __init__(self, draft: Draft, chains: Iterable[Chain]) -> None:
        self._traffic, flows = draft.traffic, draft.problem.flows
        self._held: dict[int, list[tuple[int, Way]]] = {}
        for chain in chains:
            held = self._held[chain.number] = []
            for flow in chain.legs[(flows.rate[chain.legs[:, :1]]).argmin() if len(chain.origins) else 0].tolist():
                if ideal := draft.routing.metric[flow].ideal(int(flows.origin[flow]), int(flows.target[flow])):
                    held.append((flow, ideal[0]))
                    self._traffic.reserve(flow, ideal[0], 1)

    def release(self, chain: Chain) -> None:
        for flow, way in self._held.pop(chain.number, ()):
            self._traffic.reserve(flow, way, -1)
