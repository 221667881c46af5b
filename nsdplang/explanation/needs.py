"""The least that each limit could be for a given design to stand."""

from fractions import Fraction

from nsdplang.design import Design
from nsdplang.explanation.requirements import Requirement, delay_key
from nsdplang.spec import Spec
from nsdplang.verifier import measure

_ZERO = Fraction(0)


class Needs:
    """`design` is one of `spec`, or of a variant of it, which the design then carries."""

    def __init__(self, spec: Spec, design: Design) -> None:
        self._spec, self._design, self._solved = spec, design, design.spec or spec
        self._usage = measure(self._solved, design)
        self._usable = min([Fraction(1), *(b.value for b in self._solved.limits if b.term == "max_link_load")])

    def exceeds(self, requirement: Requirement) -> bool:
        return (need := self.of(requirement)) is None or need > (requirement.limit or 0)

    def of(self, requirement: Requirement) -> Fraction | None:
        """None if no amount would do. What the design buys is not asked of a link or node."""
        usage, where = self._usage, requirement.where
        match requirement.kind:
            case "bandwidth":
                carried = max(usage.arc_use[int(arc)] for arc in where)
                if carried and not self._usable:
                    return None
                return max(_ZERO, carried / (self._usable or 1) - self._bought_for(int(where[0])))
            case "resource":
                node, resource = self._solved.nodes[int(where[0])], str(where[1])
                bought = usage.capacities[node.name].get(resource, _ZERO) - node.resources.get(resource, _ZERO)
                return max(_ZERO, usage.node_use[node.name].get(resource, _ZERO) - bought)
            case "max_latency":
                return max(usage.latencies.get(str(where[0]), ()), default=_ZERO)
            case "max_delay":
                return self._slowest(where)
            case "at_most":
                placed = self._design.slices.get(str(where[0]))
                hosts = placed.placement[str(where[1])] if placed else ()
                return Fraction(sum(self._spec.node[host].kind != "access" for host in hosts))
            case "module":
                return Fraction(max((p.count for p in self._design.purchases if p.module == where[0]), default=0))
            case "limit":
                return Fraction(getattr(usage, str(where[0])))
        return Fraction(len(self._design.network_functions))

    def _bought_for(self, arc: int) -> Fraction:
        with_modules, stated = self._usage.bandwidths[arc], self._solved.arcs[arc].bandwidth
        return _ZERO if with_modules is None or stated is None else with_modules - stated

    def _slowest(self, connection: tuple[str | int, ...]) -> Fraction:
        spec, slowest = self._spec, _ZERO
        for item in spec.slices:
            if all(delay_key(link) != connection for link in item.connections):
                continue
            is_data = connection[0] in item.chain and connection[1] in item.chain
            for routes in (self._usage.paths, self._usage.backups):
                for (demand, *ends), arcs in routes.get(item.name, {}).items():
                    if tuple(ends) == connection[:2]:
                        two_way = is_data and demand is not None and item.demands[demand].downlink > 0
                        slowest = max(slowest, sum((self._hop(arc, two_way) for arc in arcs), _ZERO))
        return slowest

    def _hop(self, arc: int, two_way: bool) -> Fraction:
        back = self._solved.opposite[arc] if two_way else None
        return max(self._spec.arcs[arc].delay, _ZERO if back is None else self._spec.arcs[back].delay)
