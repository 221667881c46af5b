"""The rules about where functions stand."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from nsdplang.spec import CommonSplit, Group, Slice, Spec
from nsdplang.verifier.positions import Position, Positions, central_hosts, copies_of, distribution, moves_of
from nsdplang.verifier.violation import Violation, listed


def check_placement(spec: Spec, positions: Positions) -> Iterator[Violation]:
    for name, here in positions.items():
        yield from _splits(spec.slice[name], here)
        yield from _host_counts(spec.slice[name], here)
    for group in spec.groups:
        if group.same_split:
            yield from _same_split(spec, group, positions)
    for rule in spec.common_splits:
        yield from _same_split(spec, rule, positions)
    yield from _pins(spec, positions)
    yield from _separations(spec, positions)
    yield from _kept(spec, positions)


def _splits(item: Slice, here: Mapping[str, Position]) -> Iterator[Violation]:
    if any(function not in here for function in item.chain):
        return
    if not (item.spread and item.demands):
        yield from _split(item, tuple(not central_hosts(here[function]) for function in item.chain), "")
        return
    alike: dict[tuple[bool, ...], list[str]] = defaultdict(list)
    for site, distributed in distribution(item, here).items():
        alike[distributed].append(site)
    for distributed, sites in alike.items():
        yield from _split(item, distributed, f" at {listed(sites)}")


def _split(item: Slice, distributed: tuple[bool, ...], where: str) -> Iterator[Violation]:
    split = sum(distributed)
    most = len(item.chain) if item.max_split is None else item.max_split
    if any(distributed[split:]):
        early, late = item.chain[distributed.index(False)], item.chain[distributed.index(True, split)]
        message = f"slice {item.name} distributes {late}{where}, which comes after the central {early}"
        yield Violation("split", message, item.span_of("chain"))
    elif not item.min_split <= split <= most:
        allowed = f"{most}" if item.min_split == most else f"{item.min_split} to {most}"
        message = f"slice {item.name} distributes {split} of its functions{where}, and must distribute {allowed}"
        bound = "min_split" if split < item.min_split else "max_split"
        spans = item.attribute_spans or {}
        yield Violation("split", message, spans.get(bound, item.span_of("split")))


def _host_counts(item: Slice, here: Mapping[str, Position]) -> Iterator[Violation]:
    for rule in item.spread:
        if rule.at_most is not None and len(hosts := central_hosts(here.get(rule.function))) > rule.at_most:
            message = (
                f"{rule.function} of {item.name} stands on {len(hosts)} of the core and app nodes "
                f"({listed(sorted(hosts))}), and may stand on {rule.at_most}"
            )
            yield Violation("spread", message, rule.span_of("at_most"))


def _same_split(spec: Spec, rule: Group | CommonSplit, positions: Positions) -> Iterator[Violation]:
    sides: dict[str, dict[bool, str]] = defaultdict(dict)
    for name in rule.slices:
        for function, position in positions.get(name, {}).items():
            if isinstance(position, dict):
                for distributed, site in {node == site: site for site, node in position.items()}.items():
                    sides[function].setdefault(distributed, f"{name} at {site}")
            elif spec.function[function].plane == "data":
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
        named, pinned = set(rule.nodes), rule.kind == "pin"
        complaint = "outside the nodes it is pinned to" if pinned else "where it must not be"
        for name in rule.slices:
            for function, position in positions.get(name, {}).items():
                if function not in rule.functions:
                    continue
                wrong = [node for node in copies_of(spec.slice[name], position) if (node in named) != pinned]
                if wrong:
                    message = f"{function} of {name} stands on {listed(wrong)}, {complaint}"
                    yield Violation(rule.kind, message, rule.span)


def _separations(spec: Spec, positions: Positions) -> Iterator[Violation]:
    if not spec.separations:
        return
    hosts = {name: set[str]().union(*map(central_hosts, here.values())) for name, here in positions.items()}
    seen: set[frozenset[str]] = set()
    for rule in spec.separations:
        for one in filter(hosts.__contains__, rule.slices):
            for other in filter(hosts.__contains__, rule.others):
                shared = hosts[one] & hosts[other]
                if one != other and shared and frozenset((one, other)) not in seen:
                    seen.add(frozenset((one, other)))
                    message = f"{one} and {other} must be separate, but both use {listed(sorted(shared))}"
                    yield Violation("separation", message, rule.span)


def _kept(spec: Spec, positions: Positions) -> Iterator[Violation]:
    for deployed in spec.deployed:
        if not deployed.kept:
            continue
        if deployed.name not in positions:
            message = f"slice {deployed.name} is to be kept, but is not admitted"
            yield Violation("kept", message, deployed.span)
            continue
        for move in moves_of(deployed, positions[deployed.name]):
            old, new = ("its origins" if node is None else node for node in (move.before, move.after))
            subject = move.function if move.site is None else f"{move.function} for {move.site}"
            message = f"slice {deployed.name} is to be kept, but {subject} moves from {old} to {new}"
            yield Violation("kept", message, deployed.span)
