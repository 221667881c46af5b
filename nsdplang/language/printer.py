"""A spec as text that a person would want to edit, and that reads back as an equal spec."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from nsdplang.errors import NsdpError
from nsdplang.language.formatter import format_text
from nsdplang.language.functions import applies
from nsdplang.language.literals import written_name, written_names, written_quantity
from nsdplang.language.values import PLAIN, RATE, TIME, Dimension
from nsdplang.spec import TERMS, Arc, Connection, Function, Module, Node, Slice, Spec

_MOST_IN_A_LINE = 8
_Edge = tuple[str, str, str]  # source, target and the attribute block


def dumps(spec: Spec) -> str:
    """The spec as .nsdp text, with its params, includes and imports worked in."""
    if spec.deployed:
        raise NsdpError("a re-planned spec cannot be written out: write the plain one, and add a 'replan from' line")
    chain = Counter(item.chain for item in spec.slices if item.chain).most_common(1)
    data = tuple(function.name for function in spec.functions if function.plane == "data")
    default = chain[0][0] if chain else data
    if {name for item in spec.slices for name in item.chain} != set(data):
        default = data  # every data function must be in some chain
    if default and not all(item.chain for item in spec.slices):
        default = ()
    common = _common_connections(spec)
    links = [(arc.source, arc.target, _link_block(arc)) for arc in spec.arcs]
    sections = [
        [f"resource {written_names(spec.resources[1:])}"] * (len(spec.resources) > 1),
        _declarations(("module", module.name, _module_block(module)) for module in spec.modules),
        _declarations((node.kind, node.name, _node_block(node)) for node in spec.nodes),
        _edges("link", links, spec.opposite),
        [*_declarations((f.plane, f.name, _function_block(f)) for f in spec.functions), *_chain(default)],
        _connections(common),
        *(_slice(item, default, bool(common)) for item in spec.slices),
        _rules(spec),
        ["minimize " + (" + ".join(_terms(spec)) or "0 * instances")],
    ]
    return format_text("\n\n".join("\n".join(lines) for lines in sections), "<spec>")


def _block(*entries: str, **amounts: tuple[Fraction | None, Dimension]) -> str:
    written = [
        *entries,
        *(f"{key} = {written_quantity(v, d)}" for key, (v, d) in amounts.items() if v is not None),
    ]
    return f" {{ {', '.join(written)} }}" if written else ""


def _amounts(amounts: Iterable[tuple[str, Fraction]], prefix: str = "") -> list[str]:
    return [f"{prefix}{written_name(name)} = {written_quantity(amount)}" for name, amount in amounts]


def _node_block(node: Node) -> str:
    place = [
        f"{key} = {degrees!r}" for key, degrees in zip(("longitude", "latitude"), node.position or (), strict=False)
    ]
    costs = [
        *_amounts(node.prices.items(), "price."),
        *_amounts([("fixed_cost", node.fixed_cost)] * bool(node.fixed_cost)),
    ]
    return _block(*_amounts(node.resources.items()), *costs, *_listed("modules", node.modules), *place)


def _link_block(arc: Arc) -> str:
    return _block(
        *_listed("modules", arc.modules),
        *_listed("risks", arc.risks),
        *["safe = true"] * arc.safe,
        bandwidth=(arc.bandwidth, RATE),
        delay=(arc.delay, TIME),
        price_per_gbps=(arc.price_per_gbps or None, PLAIN),
    )


def _module_block(module: Module) -> str:
    return _block(
        *_amounts(module.resources.items()),
        bandwidth=(module.bandwidth, RATE),
        price=(module.price, PLAIN),
        at_most=(Fraction(module.at_most), PLAIN),
    )


def _listed(key: str, names: Sequence[str]) -> list[str]:
    return [f"{key} = [{written_names(names)}]"] if names else []


def _function_block(function: Function) -> str:
    return _block(
        *_amounts(function.needs.items()),
        capacity=(function.capacity, RATE),
        compression=(
            function.compression if function.plane == "data" and function.compression != 1 else None,
            PLAIN,
        ),
        rate_per_ue=(function.rate_per_ue or None if function.plane == "control" else None, RATE),
        delay=(function.delay or None, TIME),
    )


def _declarations(parts: Iterable[tuple[str, str, str]]) -> Iterator[str]:
    for (keyword, block), alike in groupby(parts, key=lambda part: (part[0], part[2])):
        yield from (f"{keyword} {names}{block}" for names in _lines_of([name for _, name, _ in alike]))


def _lines_of(names: Sequence[str]) -> list[str]:
    """The names in as few lists as read well, with four or more that count up as a range."""
    pieces: list[str] = []

    def place(indexed: tuple[int, str]) -> object:
        match = re.fullmatch(r"([A-Za-z_]+)([1-9][0-9]{0,8})", indexed[1])
        return (match[1], int(match[2]) - indexed[0]) if match else indexed[0]

    for key, group in groupby(enumerate(names), key=place):
        run = [name for _, name in group]
        if isinstance(key, tuple) and 4 <= len(run) <= 100_000:
            pieces.append(f"{key[0]}[{run[0].removeprefix(key[0])}..{run[-1].removeprefix(key[0])}]")
        else:
            pieces += map(written_name, run)
    return [", ".join(pieces[at : at + _MOST_IN_A_LINE]) for at in range(0, len(pieces), _MOST_IN_A_LINE)]


def _edges(keyword: str, edges: Sequence[_Edge], opposite: Sequence[int | None] | None = None) -> Iterator[str]:
    """Neighbouring edges share a line where that keeps their order: both ways, or with one end in common."""
    lines: list[tuple[list[str], str, list[str], str]] = []
    index = 0
    while index < len(edges):
        source, target, block = edges[index]
        both = keyword != "demand" and edges[index + 1 : index + 2] == [(target, source, block)]
        both = both and (opposite is None or opposite[index] == index + 1)
        index += 1 + both
        arrow, last = "<->" if both else "->", lines[-1] if lines else None
        if last and last[1:] == (arrow, [target], block):
            last[0].append(source)
        elif last and (last[0], last[1], last[3]) == ([source], arrow, block) and len(last[2]) < _MOST_IN_A_LINE:
            last[2].append(target)
        else:
            lines.append(([source], arrow, [target], block))
    for sources, arrow, targets, block in lines:
        yield from (f"{keyword} {names} {arrow} {written_names(targets)}{block}" for names in _lines_of(sources))


def _chain(chain: Sequence[str]) -> list[str]:
    return ["chain " + " -> ".join(map(written_name, chain))] if chain else []


def _connections(links: Sequence[Connection]) -> Iterator[str]:
    blocks = (_block(rate_per_ue=(link.rate_per_ue or None, RATE), max_delay=(link.max_delay, TIME)) for link in links)
    return _edges("connect", [(link.source, link.target, block) for link, block in zip(links, blocks, strict=True)])


def _common_connections(spec: Spec) -> list[Connection]:
    """One list of connections from which every slice's own follow, if there is one."""
    order: TopologicalSorter[Connection] = TopologicalSorter()
    for item in sorted(spec.slices, key=lambda item: -len(item.connections)):
        for link in item.connections:
            order.add(link)
        for earlier, later in pairwise(item.connections):
            order.add(later, earlier)
    try:
        common = list(order.static_order())
    except CycleError:
        return []
    distinct = len({(link.source, link.target) for link in common}) == len(common)
    follows = all(
        item.connections == tuple(link for link in common if applies((link.source, link.target), item.chain, item.uses))
        for item in spec.slices
    )
    return common if distinct and follows else []


def _slice(item: Slice, default: Sequence[str], has_common: bool) -> Iterator[str]:
    yield f"slice {written_name(item.name)} {{"
    for key, amount, dimension in (
        ("ues", item.ues or None, PLAIN),
        ("max_latency", item.max_latency, TIME),
        ("value", item.value, PLAIN),
    ):
        if amount is not None:
            yield f"{key} = {written_quantity(amount, dimension)}"
    if item.min_split or item.max_split is not None:
        most = len(item.chain) if item.max_split is None else item.max_split
        yield f"split = {item.min_split}" + f"..{most}" * (most != item.min_split)
    yield from _chain(item.chain if item.chain != tuple(default) else ())
    yield from [f"uses {written_names(item.uses)}"] * bool(item.uses)
    yield from _connections(() if has_common else item.connections)
    rates = (_block(rate=(d.rate, RATE), downlink=(d.downlink or None, RATE)) for d in item.demands)
    yield from _edges("demand", [(d.origin, d.target, block) for d, block in zip(item.demands, rates, strict=True)])
    yield "}"


def _rules(spec: Spec) -> Iterator[str]:
    def slices(names: Sequence[str]) -> str:
        return "*" if tuple(names) == tuple(spec.slice) else ", ".join(_lines_of(names))

    for rule in spec.isolations:
        lists = {"functions": rule.functions, "peers": rule.peers}
        block = _block(*(f"{k} = [{written_names(v)}]" for k, v in lists.items() if v != tuple(spec.function)))
        yield f"isolate {slices(rule.slices)} from {slices(rule.others)}{block}"
    yield from (f"separate {slices(apart.slices)} from {slices(apart.others)}" for apart in spec.separations)
    for group in spec.groups:
        same = ["same_split = true"] * group.same_split
        yield f"group {written_name(group.name)}" + _block(f"slices = [{written_names(group.slices)}]", *same)
    if any(set(common.slices) != set(spec.slice) for common in spec.common_splits):
        raise NsdpError("a common split can be written only for all slices; for some, use a group with same_split")
    yield from ["split = same"] * bool(spec.common_splits)
    for pin in spec.placement_rules:
        word = "to" if pin.kind == "pin" else "on"
        yield f"{pin.kind} {written_names(pin.functions)} of {slices(pin.slices)} {word} {written_names(pin.nodes)}"
    spreading: dict[tuple[tuple[str, ...], int | None], list[str]] = {}
    for item in spec.slices:
        for most in dict.fromkeys(spread.at_most for spread in item.spread):
            functions = tuple(spread.function for spread in item.spread if spread.at_most == most)
            spreading.setdefault((functions, most), []).append(item.name)
    for (functions, most), names in spreading.items():
        block = _block() if most is None else _block(f"at_most = {most}")
        yield f"spread {written_names(functions)} of {slices(names)}{block}"
    if protected := [item.name for item in spec.slices if item.protected]:
        yield f"protect {slices(protected)}"
    yield from (f"limit {limit.term} = {written_quantity(limit.value)}" for limit in spec.limits)
    if spec.network_function_limit:
        yield f"limit network_functions = {spec.network_function_limit.count}"


def _terms(spec: Spec) -> Iterator[str]:
    for term in TERMS:
        if weight := getattr(spec.objective, term):
            yield term if weight == 1 else f"{written_quantity(weight)} * {term}"
