"""Requirements and changes to them, in the domain's words."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.explanation.changes import with_slices
from nsdplang.explanation.requirements import Requirement
from nsdplang.language.literals import written_names
from nsdplang.precheck.cause import show_names
from nsdplang.precheck.causes import quick_causes
from nsdplang.precheck.graph import Graph
from nsdplang.precheck.paths import processing_delay, too_slow
from nsdplang.spec import Slice, Spec
from nsdplang.spec.units import show_number, show_rate, show_time


class Wording:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec

    def asked(self, requirement: Requirement) -> str:
        spec, where, amount = self._spec, requirement.where, _amount(requirement, requirement.limit)
        plural = "s" * (requirement.limit != 1)
        match requirement.kind:
            case "max_latency":
                return self._latency(spec.slice[str(where[0])], amount)
            case "max_delay":
                return f"{where[0]} must reach {where[1]} within {amount}"
            case "bandwidth":
                has_modules = any(spec.arcs[int(arc)].modules for arc in where)
                return f"{_link(spec, where)} carries at most {amount}" + ", plus modules" * has_modules
            case "resource":
                node = spec.nodes[int(where[0])]
                has = f"only {amount}" if requirement.limit else "no"
                return f"{node.name} has {has} {where[1]}" + ", plus modules" * bool(node.modules)
            case "network_functions":
                return f"there may be at most {amount} network function{plural}"
            case "at_most":
                return f"{where[1]} of {where[0]} may have at most {amount} core or app host{plural}"
            case "module":
                kind = "node" if spec.module[str(where[0])].bandwidth is None else "link"
                return f"a {kind} may buy at most {amount} of {where[0]}"
            case "limit":
                return f"{where[0]} may be at most {amount}"
            case "protect":
                return f"{where[0]} is protected"
            case "risk":
                return f"the links of {where[0]} may fail together"
            case "link_failure":
                return f"{_link(spec, spec.links[int(where[0])].arcs)} may fail"
            case "split":
                item = spec.slice[str(where[0])]
                most = len(item.chain) if item.max_split is None else item.max_split
                count = most if most == item.min_split else f"{item.min_split} to {most}"
                return f"{item.name} must distribute {count} of its data functions"
            case "kept":
                return f"{where[0]} must stay as it is deployed"
            case "slice":
                if lost := self.missing_path(requirement):
                    return lost.message
                return f"no placement of {where[0]} lets all its flows follow the directions of the links"
        return _rule(spec, requirement)

    def change(self, requirement: Requirement, limit: Fraction | None) -> str:
        spec, where = self._spec, requirement.where
        match requirement.kind:
            case "slice":
                return f"drop the slice {where[0]}, or give it a value so that it is optional"
            case "protect":
                return f"do not protect {where[0]}"
            case "risk":
                return f"accept the risk {where[0]}, by taking it out of its links' risks"
            case "link_failure":
                return f"accept that {_link(spec, spec.links[int(where[0])].arcs)} may fail, with `safe = true`"
        if limit is None:
            return f"drop the rule that {self.asked(requirement)}"
        return f"raise {_quantity(spec, requirement)} to {_amount(requirement, limit)}"

    def spreading(self, unspread: Iterable[Requirement]) -> Iterator[tuple[str, Span | None]]:
        """The fewest statements that spread these functions, each at its first slice."""
        functions: dict[str, list[str]] = {}
        for requirement in unspread:
            functions.setdefault(str(requirement.where[0]), []).append(str(requirement.where[1]))
        slices: dict[str, list[str]] = {}
        for name, own in functions.items():
            slices.setdefault(written_names(own), []).append(name)
        for written, names in slices.items():
            whose = "" if len(names) == len(self._spec.slices) > 1 else f" of {written_names(names)}"
            yield f"add `spread {written}{whose}`", self._spec.slice[names[0]].span

    def missing_path(self, requirement: Requirement) -> Diagnostic | None:
        if requirement.kind != "slice":
            return None
        causes = quick_causes(with_slices(self._spec, {str(requirement.where[0])}))
        return next((cause for cause in causes if cause.code == "W601"), None)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._spec)

    def _latency(self, item: Slice, amount: str) -> str:
        processing = processing_delay(self._spec, item)
        return too_slow(self._spec, self._graph, item, item.demands) or (
            f"{item.name} needs {amount} end to end"
            + ", on its backups too" * item.protected
            + (f", of which its functions take {show_time(processing)}" if processing else "")
        )


def _quantity(spec: Spec, requirement: Requirement) -> str:
    where = requirement.where
    match requirement.kind:
        case "max_latency":
            return f"the max_latency of {where[0]}"
        case "max_delay":
            return f"the max_delay from {where[0]} to {where[1]}"
        case "bandwidth":
            return _link(spec, where)
        case "resource":
            return f"the {where[1]} of {spec.nodes[int(where[0])].name}"
        case "at_most":
            return f"the at_most of {where[1]} of {where[0]}"
        case "module":
            return f"the at_most of {where[0]}"
        case "limit":
            return f"the limit on {where[0]}"
    return "the limit on network functions"


def _rule(spec: Spec, requirement: Requirement) -> str:
    index = int(requirement.where[0])
    match requirement.kind:
        case "isolations":
            rule = spec.isolations[index]
            own, others = (
                ("" if len(functions) == len(spec.functions) else f"{show_names(functions)} of ")
                + _slices(spec, slices)
                for slices, functions in ((rule.slices, rule.functions), (rule.others, rule.peers))
            )
            return f"{own} may not share a network function with {others}"
        case "separations":
            apart = spec.separations[index]
            return f"{_slices(spec, apart.slices)} may not share a node with {_slices(spec, apart.others)}"
        case "groups":
            group = spec.groups[index]
            also = " and their split" * group.same_split
            return f"the subnets of {group.name} ({show_names(group.slices)}) share their control functions{also}"
        case "common_splits":
            return f"{show_names(spec.common_splits[index].slices)} split at the same point"
    place = spec.placement_rules[index]
    verb = "must stand on" if place.kind == "pin" else "may not stand on"
    return f"{show_names(place.functions)} of {_slices(spec, place.slices)} {verb} {show_names(place.nodes)}"


def _amount(requirement: Requirement, value: Fraction | None) -> str:
    show = {"max_latency": show_time, "max_delay": show_time, "bandwidth": show_rate}.get(requirement.kind, show_number)
    return "" if value is None else show(value)


def _link(spec: Spec, arcs: Sequence[str | int]) -> str:
    arc = spec.arcs[int(arcs[0])]
    return f"the link {arc.source} {'->' if len(arcs) == 1 else '<->'} {arc.target}"


def _slices(spec: Spec, names: Sequence[str]) -> str:
    return "any slice" if len(names) == len(spec.slices) > 1 else show_names(names)
