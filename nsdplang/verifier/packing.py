"""Network functions: who is in them, how many instances they need, and what they take of their nodes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import ceil, lcm
from typing import NamedTuple

from nsdplang.design import Design, NetworkFunction
from nsdplang.spec import Isolation, Slice, Spec
from nsdplang.spec.units import show_number
from nsdplang.verifier.flows import Rates
from nsdplang.verifier.positions import Position, Positions
from nsdplang.verifier.violation import Violation

Copy = tuple[str, str, str]  # slice, function, node
NodeUse = Mapping[str, Mapping[str, Fraction]]

_ZERO = Fraction(0)


class Loads(NamedTuple):
    """The load of every copy of every placed function: instances times `scale`, a whole number."""

    of: Mapping[Copy, int]
    scale: int


def copy_loads(spec: Spec, positions: Positions, rates: Rates) -> Loads:
    units = {name: _unit_loads(spec, spec.slice[name], rates) for name in positions}
    scale = lcm(*{unit.denominator for own in units.values() for unit in own.values()})
    loads: dict[Copy, int] = {}
    for name, here in positions.items():
        sent: dict[str, int] = defaultdict(int)
        for demand, up, down in zip(spec.slice[name].demands, rates.uplinks[name], rates.downlinks[name], strict=True):
            sent[demand.origin] += up + down
        for function, position in here.items():
            unit = int(units[name][function] * scale)
            is_data = spec.function[function].plane == "data"
            served = _served(position, sent) if is_data else {str(position): 1}
            loads.update({(name, function, node): unit * amount for node, amount in served.items()})
    return Loads(loads, scale)


def packed_loads(design: Design, loads: Loads) -> tuple[Mapping[str, Fraction], ...]:
    """For each network function, the summed load of each function type among its members."""
    packed = []
    for nf in design.network_functions:
        totals: dict[str, int] = {}
        for name, function in dict.fromkeys(map(tuple, nf.members)):
            load = loads.of.get((name, function, nf.node))
            if load is not None:
                totals[function] = totals.get(function, 0) + load
        packed.append({function: Fraction(total, loads.scale) for function, total in totals.items()})
    return tuple(packed)


def node_use(spec: Spec, design: Design) -> NodeUse:
    scale = lcm(*(need.denominator for function in spec.functions for need in function.needs.values()))
    needs = {f.name: [(resource, int(need * scale)) for resource, need in f.needs.items()] for f in spec.functions}
    taken: dict[tuple[str, str], int] = defaultdict(int)
    for nf in design.network_functions:
        for function, count in nf.instances.items():
            for resource, need in needs.get(function, ()):
                taken[nf.node, resource] += need * int(count)
    use = {node.name: dict.fromkeys(spec.resources, _ZERO) for node in spec.nodes}
    amounts = {amount: Fraction(amount, scale) for amount in set(taken.values())}
    for (node, resource), amount in taken.items():
        if node in use:
            use[node][resource] = amounts[amount]
    return use


def check_packing(
    spec: Spec, design: Design, positions: Positions, loads: Loads, packed: tuple[Mapping[str, Fraction], ...]
) -> Iterator[Violation]:
    homes: dict[Copy, list[int]] = defaultdict(list)
    for index, nf in enumerate(design.network_functions):
        for name, function in nf.members:
            homes[name, function, nf.node].append(index)
        yield from _instances(spec, index, nf, packed[index])
    yield from _membership(spec, design, positions, loads, homes)
    yield from _isolation(spec, design)
    yield from _groups(spec, positions, homes)
    limit, count = spec.network_function_limit, len(design.network_functions)
    if limit and count > limit.count:
        message = f"the design has {count} network functions, and the limit is {limit.count}"
        yield Violation("network_function_limit", message, limit.span)


def check_capacity(spec: Spec, use: NodeUse, capacities: NodeUse) -> Iterator[Violation]:
    for node in spec.nodes:
        for resource, used in use[node.name].items():
            capacity = capacities[node.name].get(resource, _ZERO)
            if used and used > capacity:
                message = (
                    f"the instances on {node.name} take {show_number(used)} {resource}, "
                    f"{show_number(used - capacity)} more than its {show_number(capacity)}"
                )
                yield Violation("node_capacity", message, node.span_of(resource))


def _unit_loads(spec: Spec, item: Slice, rates: Rates) -> dict[str, Fraction]:
    """The load of each control function, and of each data function for one unit of `rates` that its sites send."""
    units, entering = {}, Fraction(1, rates.scale)
    for name in item.chain:
        units[name] = entering / spec.function[name].capacity
        entering = spec.function[name].compression / rates.scale
    for name in item.uses:
        units[name] = item.ues * spec.function[name].rate_per_ue / spec.function[name].capacity
    return units


def _served(position: Position, sent: Mapping[str, int]) -> Mapping[str, int]:
    if position is None:
        return sent
    if isinstance(position, str):
        return {position: sum(sent.values())}
    served: dict[str, int] = defaultdict(int)
    for site, rate in sent.items():
        served[position[site]] += rate
    return served


def _title(index: int, nf: NetworkFunction) -> str:
    return f"network function {index + 1} on {nf.node}"


def _instances(spec: Spec, index: int, nf: NetworkFunction, loads: Mapping[str, Fraction]) -> Iterator[Violation]:
    if nf.node not in spec.node:
        yield Violation("packing", f"{_title(index, nf)} stands on no node of the spec")
    for function, count in nf.instances.items():
        if function not in spec.function:
            yield Violation("instances", f"{_title(index, nf)} runs {function}, which the spec lacks")
        elif count < 0:
            yield Violation("instances", f"{_title(index, nf)} has a negative count of {function}")
    for function, load in loads.items():
        count = nf.instances.get(function, 0)
        if 0 <= count < ceil(load):
            shown = f"just over {count}" if show_number(load) == str(count) else show_number(load)
            message = f"{_title(index, nf)} has {count} of {function}, but a load of {shown} needs {ceil(load)}"
            yield Violation("instances", message, spec.function[function].span_of("capacity"))


def _membership(
    spec: Spec, design: Design, positions: Positions, loads: Loads, homes: Mapping[Copy, list[int]]
) -> Iterator[Violation]:
    for copy in loads.of:
        count = len(homes.get(copy, ()))
        if count != 1:
            name, function, node = copy
            problem = f"is packed {count} times" if count else "is in no network function there"
            yield Violation("packing", f"{function} of {name} on {node} {problem}", spec.slice[name].span)
    for (name, function, node), indices in homes.items():
        if (name, function, node) in loads.of:
            continue
        listed = design.slices[name].placement.get(function, ()) if name in design.slices else ()
        if node in listed and function not in positions.get(name, {}):
            continue  # its placement is at fault, and has been reported
        title = _title(indices[0], design.network_functions[indices[0]])
        yield Violation("packing", f"{title} holds {function} of {name}, which is not placed there")


def _isolation(spec: Spec, design: Design) -> Iterator[Violation]:
    rules: dict[tuple[str, str], list[Isolation]] = defaultdict(list)
    for rule in spec.isolations:
        for one in rule.slices:
            for other in rule.others:
                if one != other:
                    rules[one, other].append(rule)
    if not rules:
        return
    for index, nf in enumerate(design.network_functions):
        held: dict[str, list[str]] = defaultdict(list)
        for name, function in nf.members:
            held[name].append(function)
        reported: set[frozenset[str]] = set()
        for one, other in ((one, other) for one in held for other in held if (one, other) in rules):
            for rule in rules[one, other]:
                ours = [function for function in held[one] if function in rule.functions]
                theirs = [function for function in held[other] if function in rule.peers]
                if ours and theirs and frozenset((one, other)) not in reported:
                    reported.add(frozenset((one, other)))
                    message = (
                        f"{_title(index, nf)} holds {ours[0]} of {one} with {theirs[0]} of {other}, which are isolated"
                    )
                    yield Violation("isolation", message, rule.span)


def _groups(spec: Spec, positions: Positions, homes: Mapping[Copy, list[int]]) -> Iterator[Violation]:
    for group in spec.groups:
        holders: dict[str, dict[int, str]] = defaultdict(dict)
        for name in group.slices:
            for function, node in positions.get(name, {}).items():
                if isinstance(node, str) and spec.function[function].plane == "control":
                    for index in homes.get((name, function, node), [])[:1]:
                        holders[function].setdefault(index, name)
        for function, names in holders.items():
            if len(names) > 1:
                one, other, *_ = names.values()
                message = f"{one} and {other} of group {group.name} hold {function} in different network functions"
                yield Violation("group", message, group.span)
