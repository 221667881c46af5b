"""Requirements and changes to them, in the domain's words."""

from collections.abc import Sequence
from fractions import Fraction

from nsdplang.explanation.requirements import Changes, Requirement, with_slices
from nsdplang.precheck.causes import quick_causes
from nsdplang.precheck.graph import Graph
from nsdplang.precheck.paths import too_slow
from nsdplang.spec import Spec
from nsdplang.spec.units import show_number, show_rate, show_time

_MOST_NAMES = 6


def describe(spec: Spec, requirement: Requirement) -> str:
    """What the requirement asks."""
    where, amount = requirement.where, _amount(requirement, requirement.limit)
    match requirement.kind:
        case "max_latency":
            item = spec.slice[str(where[0])]
            return too_slow(spec, Graph(spec), item, item.demands) or f"{item.name} needs {amount} end to end"
        case "max_delay":
            return f"{where[0]} must reach {where[1]} within {amount}"
        case "bandwidth":
            return f"{_link(spec, requirement)} carries at most {amount}"
        case "resource":
            node = spec.nodes[int(where[0])].name
            return f"{node} has only {amount} {where[1]}" if requirement.limit else f"{node} has no {where[1]}"
        case "network_functions":
            return f"there may be at most {amount} network function{'s' * (requirement.limit != 1)}"
        case "split":
            item = spec.slice[str(where[0])]
            most = len(item.chain) if item.max_split is None else item.max_split
            count = most if most == item.min_split else f"{item.min_split} to {most}"
            return f"{item.name} must distribute {count} of its data functions"
        case "kept":
            return f"{where[0]} must stay as it is deployed"
        case "slice":
            causes = quick_causes(with_slices(spec, {str(where[0])}))
            no_path = next((cause.message for cause in causes if cause.code == "W601"), None)
            return no_path or f"no placement of {where[0]} lets all its flows follow the directions of the links"
    return _rule(spec, requirement)


def describe_fix(spec: Spec, changes: Changes) -> str:
    return "; and ".join(dict.fromkeys(_change(spec, *change) for change in changes.items()))


def _change(spec: Spec, requirement: Requirement, limit: Fraction | None) -> str:
    where, amount = requirement.where, _amount(requirement, limit)
    if requirement.kind == "slice":
        return f"drop the slice {where[0]}, or give it a value so that it is optional"
    if limit is None:
        return f"drop the rule that {describe(spec, requirement)}"
    match requirement.kind:
        case "max_latency":
            return f"raise the max_latency of {where[0]} to {amount}"
        case "max_delay":
            return f"raise the max_delay from {where[0]} to {where[1]} to {amount}"
        case "bandwidth":
            return f"raise {_link(spec, requirement)} to {amount}"
        case "resource":
            return f"raise the {where[1]} of {spec.nodes[int(where[0])].name} to {amount}"
    return f"raise the limit on network functions to {amount}"


def _rule(spec: Spec, requirement: Requirement) -> str:
    index = int(requirement.where[0])
    match requirement.kind:
        case "isolations":
            rule = spec.isolations[index]
            own, others = (
                ("" if len(functions) == len(spec.functions) else f"{_names(functions)} of ") + _slices(spec, slices)
                for slices, functions in ((rule.slices, rule.functions), (rule.others, rule.peers))
            )
            return f"{own} may not share a network function with {others}"
        case "separations":
            apart = spec.separations[index]
            return f"{_slices(spec, apart.slices)} may not share a node with {_slices(spec, apart.others)}"
        case "groups":
            group = spec.groups[index]
            also = " and their split" * group.same_split
            return f"the subnets of {group.name} ({_names(group.slices)}) share their control functions{also}"
        case "common_splits":
            return f"{_names(spec.common_splits[index].slices)} split at the same point"
    place = spec.placement_rules[index]
    verb = "must stand on" if place.kind == "pin" else "may not stand on"
    return f"{_names(place.functions)} of {_slices(spec, place.slices)} {verb} {_names(place.nodes)}"


def _amount(requirement: Requirement, value: Fraction | None) -> str:
    show = {"max_latency": show_time, "max_delay": show_time, "bandwidth": show_rate}.get(requirement.kind, show_number)
    return "" if value is None else show(value)


def _link(spec: Spec, requirement: Requirement) -> str:
    arc = spec.arcs[int(requirement.where[0])]
    return f"the link {arc.source} -> {arc.target}"


def _slices(spec: Spec, names: Sequence[str]) -> str:
    return "any slice" if len(names) == len(spec.slices) > 1 else _names(names)


def _names(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
