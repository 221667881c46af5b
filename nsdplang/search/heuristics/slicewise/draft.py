"""A design under construction, which slices enter and leave whole."""

from collections.abc import Sequence

import numpy as np

from nsdplang.formulation.layout import Layout, Path, pack
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.search.heuristics.slicewise.tally import Tally
from nsdplang.search.paths.router import Router
from nsdplang.sparse.model import Bools, Ints

SavedSlice = tuple[list[int], Sequence[Path | None]] | None  # positions and paths; None if not admitted


class Draft:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tally = Tally(problem)
        self.router = Router(problem)
        self.positions: Ints = np.full(problem.members.count, REJECTED)
        self.admitted: Bools = np.zeros(len(problem.optional), bool)
        self.flows_of = [np.flatnonzero(problem.flows.slice == s).tolist() for s in range(len(self.admitted))]

    def move(self, member: int, position: int) -> None:
        self.tally.toggle(member, int(self.positions[member]))
        self.positions[member] = position
        self.tally.toggle(member, position)

    def remove(self, index: int) -> SavedSlice:
        """Take a slice out, and return what `restore` needs to put it back."""
        own, flows = self.problem.members.of_slice[index], self.flows_of[index]
        saved = self.positions[own].tolist(), [self.router.paths[flow] for flow in flows]
        for member in own.tolist():
            self.move(member, REJECTED)
        for flow in flows:
            self.router.assign(flow, None)
        was_admitted, self.admitted[index] = self.admitted[index], False
        return saved if was_admitted else None

    def restore(self, index: int, saved: SavedSlice) -> None:
        if saved is not None:
            for member, position in zip(self.problem.members.of_slice[index].tolist(), saved[0], strict=True):
                self.move(member, position)
            for flow, path in zip(self.flows_of[index], saved[1], strict=True):
                self.router.assign(flow, path)
            self.admitted[index] = True

    def adopt(self, layout: Layout) -> None:
        for index, own in enumerate(self.problem.members.of_slice):
            self.remove(index)
            if layout.admitted[index]:
                self.restore(index, (layout.positions[own].tolist(), [layout.paths[f] for f in self.flows_of[index]]))

    def faults(self) -> int:
        """How far this is from a design: required slices that are missing, and NFs past the limit."""
        missing = int(np.count_nonzero(~self.admitted & ~self.problem.optional))
        limit = self.problem.spec.network_function_limit
        if limit is None:
            return missing
        excess = max(0, len(pack(self.problem, self.positions, [])) - limit.count)
        return missing * self.positions.size * self.problem.network.size + excess

    def objective(self) -> float:
        return float(self.problem.spec.objective.weigh(self._term) + self.problem.values[~self.admitted].sum())

    def _term(self, name: str) -> float:
        problem, tally = self.problem, self.tally
        match name:
            case "instances":
                return float(tally.instances.sum())
            case "cost":
                return float((tally.instances * problem.instance_price).sum())
            case "hops":
                return self.router.hops
            case "active_nodes":
                return float(tally.copies.any(axis=0).sum())
            case "moves":
                placed = np.flatnonzero(self.positions != REJECTED)
                return float(problem.moves[placed, self.positions[placed]].sum())
            case "max_link_load":
                bandwidth = problem.network.bandwidth
                limited = (bandwidth > 0) & (bandwidth < np.inf)
                return float(1 - (np.array(self.router.left)[limited] / bandwidth[limited]).min(initial=1))
        raise ValueError(f"a draft of whole slices does not count {name}")

    def unpacked(self) -> Layout:
        paths = [path or () for path in self.router.paths]
        return Layout(self.admitted.copy(), self.positions.copy(), paths, [])
