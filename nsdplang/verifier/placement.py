"""Which slices are admitted, where their functions stand, and the rules about that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from nsdplang.design import Design
from nsdplang.spec import CommonSplit, Group, Slice, Spec
from nsdplang.verifier.violation import Violation

# For each admitted slice, each soundly placed function's central node, or None where it is distributed.
Positions = Mapping[str, Mapping[str, str | None]]


def read_positions(spec: Spec, design: Design, faults: list[Violation]) -> Positions:
    faults.extend(_admission(spec, design))
    return {
        item.name: _read_slice(spec, item, design.slices[item.name].placement, faults)
        for item in spec.slices
        if item.name in design.slices
    }


def split_of(item: Slice, positions: Positions) -> int:
    return sum(positions[item.name].get(function, "") is None for function in item.chain)


def copies_of(item: Slice, position: str | None) -> tuple[str, ...]:
    """The nodes on which a function in this position has a copy."""
    if position is not None:
        return (position,)
    return tuple(dict.fromkeys(demand.origin for demand in item.demands))


def moves(spec: Spec, positions: Positions) -> int:
    return sum(
        positions.get(deployed.name, {}).get(function, before) != before
        for deployed in spec.deployed
        for function, before in deployed.positions.items()
    )


def check_placement(spec: Spec, positions: Positions) -> Iterator[Violation]:
    for name in positions:
        yield from _split(spec.slice[name], positions)
    for group in spec.groups:
        if group.same_split:
            yield from _same_split(spec, group, positions)
    for rule in spec.common_splits:
        yield from _same_split(spec, rule, positions)
    yield from _pins(spec, positions)
    yield from _separations(spec, positions)
    yield from _kept(spec, positions)


def _admission(spec: Spec, design: Design) -> Iterator[Violation]:
    for name in (*design.slices, *design.rejected):
        if name not in spec.slice:
            yield Violation("admission", f"the spec has no slice {name}")
    for item in spec.slices:
        admitted, refusals = item.name in design.slices, design.rejected.count(item.name)
        if admitted + refusals == 0:
            yield Violation("admission", f"slice {item.name} is missing from the design", item.span)
        elif admitted + refusals > 1:
            how = "both admitted and turned away" if admitted else "turned away twice"
            yield Violation("admission", f"slice {item.name} is {how}", item.span)
        elif refusals and item.value is None:
            yield Violation("admission", f"slice {item.name} is turned away but is not optional", item.span)


def _read_slice(
    spec: Spec, item: Slice, placement: Mapping[str, Sequence[str]], faults: list[Violation]
) -> dict[str, str | None]:
    origins = sorted(copies_of(item, None))
    functions = (*item.chain, *item.uses)
    problems = [f"does not run {function}" for function in placement if function not in functions]
    positions: dict[str, str | None] = {}
    for function in functions:
        nodes = placement.get(function, ())
        unknown = [node for node in nodes if node not in spec.node]
        if unknown:
            problems.append(f"places {function} on {unknown[0]}, which is not a node of the spec")
        elif len(nodes) == 1 and spec.node[nodes[0]].kind != "access":
            positions[function] = nodes[0]
        elif function in item.chain and function in placement and sorted(nodes) == origins:
            positions[function] = None
        elif not nodes:
            problems.append(f"places {function} nowhere")
        else:
            other = f", or at every origin ({', '.join(origins)})" if function in item.chain else ""
            problems.append(f"places {function} on {', '.join(nodes)}; it belongs on one core or app node{other}")
    faults.extend(Violation("placement", f"slice {item.name} {problem}", item.span) for problem in problems)
    return positions


def _split(item: Slice, positions: Positions) -> Iterator[Violation]:
    here = positions[item.name]
    if any(function not in here for function in item.chain):
        return
    split = split_of(item, positions)
    late = [function for function in item.chain[split:] if here[function] is None]
    most = len(item.chain) if item.max_split is None else item.max_split
    if late:
        early = next(function for function in item.chain if here[function] is not None)
        message = f"slice {item.name} distributes {late[0]}, which comes after the central {early}"
        yield Violation("split", message, item.span_of("chain"))
    elif not item.min_split <= split <= most:
        allowed = f"{most}" if item.min_split == most else f"{item.min_split} to {most}"
        message = f"slice {item.name} distributes {split} of its functions, and must distribute {allowed}"
        bound = "min_split" if split < item.min_split else "max_split"
        spans = item.attribute_spans or {}
        yield Violation("split", message, spans.get(bound, item.span_of("split")))


def _same_split(spec: Spec, rule: Group | CommonSplit, positions: Positions) -> Iterator[Violation]:
    sides: dict[str, dict[bool, str]] = defaultdict(dict)
    for name in rule.slices:
        for function, position in positions.get(name, {}).items():
            if spec.function[function].plane == "data":
                sides[function].setdefault(position is None, name)
    for function, side in sides.items():
        if len(side) == 2:
            message = f"{function} is distributed for {side[True]} and central for {side[False]}"
            if isinstance(rule, Group):
                message += f", though group {rule.name} has one split"
                yield Violation("group", message, rule.span_of("same_split"))
            else:
                yield Violation("common_split", f"{message}, though they must split alike", rule.span)


def _pins(spec: Spec, positions: Positions) -> Iterator[Violation]:
    for rule in spec.placement_rules:
        listed, pinned = set(rule.nodes), rule.kind == "pin"
        complaint = "outside the nodes it is pinned to" if pinned else "where it must not be"
        for name in rule.slices:
            for function, position in positions.get(name, {}).items():
                if function not in rule.functions:
                    continue
                wrong = [node for node in copies_of(spec.slice[name], position) if (node in listed) != pinned]
                if wrong:
                    message = f"{function} of {name} stands on {', '.join(wrong)}, {complaint}"
                    yield Violation(rule.kind, message, rule.span)


def _separations(spec: Spec, positions: Positions) -> Iterator[Violation]:
    hosts = {name: {node for node in here.values() if node is not None} for name, here in positions.items()}
    seen: set[frozenset[str]] = set()
    for rule in spec.separations:
        for one in filter(hosts.__contains__, rule.slices):
            for other in filter(hosts.__contains__, rule.others):
                shared = hosts[one] & hosts[other]
                if one != other and shared and frozenset((one, other)) not in seen:
                    seen.add(frozenset((one, other)))
                    message = f"{one} and {other} must be separate, but both use {', '.join(sorted(shared))}"
                    yield Violation("separation", message, rule.span)


def _kept(spec: Spec, positions: Positions) -> Iterator[Violation]:
    for deployed in spec.deployed:
        if not deployed.kept:
            continue
        if deployed.name not in positions:
            message = f"slice {deployed.name} is to be kept, but is not admitted"
            yield Violation("kept", message, deployed.span)
            continue
        for function, before in deployed.positions.items():
            now = positions[deployed.name].get(function, before)
            if now != before:
                old, new = ("its origins" if node is None else node for node in (before, now))
                message = f"slice {deployed.name} is to be kept, but {function} moves from {old} to {new}"
                yield Violation("kept", message, deployed.span)
