"""The instances that Wesley da Silva Coelho and co-authors published for the Network Slice Design Problem."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations, product

from nsdplang.errors import NsdpError
from nsdplang.errors.diagnostics import Span
from nsdplang.files.writing import StrPath
from nsdplang.importers.findings import Findings, counted
from nsdplang.importers.published import sharing
from nsdplang.importers.published.dat_file import FLAG, NON_NEGATIVE, POSITIVE, WHOLE, DatFile, Line, Matrix
from nsdplang.spec import (
    DEFAULT_OBJECTIVE,
    Arc,
    Connection,
    Demand,
    Function,
    Isolation,
    Node,
    NodeKind,
    Objective,
    Slice,
    Spec,
)
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS

OBJECTIVES = {"paper": DEFAULT_OBJECTIVE, "cost": Objective(cost=Fraction(1))}

_MBPS, _MS = RATE_UNITS["Mbps"], TIME_UNITS["ms"]
_RESOURCES = ("cpu", "ram", "storage")
_KINDS: Mapping[str, NodeKind] = {"access": "access", "non_access": "core", "app": "app"}
_LAYOUT = "give an instance_N.dat that has instance_N_physical_network.dat and its other files beside it"
_COMMON_PARTS = (
    "physical_network",
    "NFS_types",
    "NFSs_to_install",
    "NFSs_to_connect",
    "latency_btw_functions",
    "node_sharing",
)


@dataclass(frozen=True)
class _Catalogue:
    """The functions, and square tables over them: who sends to whom, how much, and how fast."""

    functions: list[Function]
    sends: Matrix
    rates: Matrix
    delays: Matrix


def read_instance(path: StrPath, objective: str = "paper") -> Spec:
    """The problem in `instance_N.dat` and the files beside it, less the functions that no slice has."""
    if objective not in OBJECTIVES:
        raise NsdpError(f"the objective must be {' or '.join(OBJECTIVES)}, not {objective!r}")
    file, findings = os.fspath(path), Findings()
    requests = _requests(file, findings)
    names = [f"s{number}" for number in range(1, len(requests) + 1)]
    parts = _open_parts(file, len(requests), findings)
    nodes = _nodes(parts["physical_network"])
    arcs = _arcs(parts["physical_network"], nodes)
    catalogue = _catalogue(parts)
    width = len(catalogue.functions)
    installed = parts["NFSs_to_install"].matrix(len(names), width, FLAG)
    hosts = parts["node_sharing"].matrix(len(names), len(names), FLAG)
    numbers = range(1, len(names) + 1)
    shares = [parts[f"NFS_sharing_slice{n}"].matrix(len(names) * width, width, FLAG) for n in numbers]
    demands = [_demands(parts[f"commodities_slice{n}"], nodes) for n in numbers]
    findings.raise_errors()

    slices = [_slice(*row, catalogue) for row in zip(names, requests, installed, demands, strict=True)]
    findings.raise_errors()
    present = {name for item in slices for name in item.chain + item.uses}
    apart = [(names[s], names[t]) for s, t in permutations(range(len(names)), 2) if not hosts[s][t]]
    return Spec(
        nodes=tuple(nodes.values()),
        arcs=arcs,
        functions=tuple(function for function in catalogue.functions if function.name in present),
        slices=tuple(slices),
        resources=_RESOURCES,
        isolations=_isolations(slices, [function.name for function in catalogue.functions], present, shares),
        separations=sharing.separations(names, apart),
        objective=OBJECTIVES[objective],
        file=file,
        warnings=tuple(findings.diagnostics),
    )


def _requests(file: str, findings: Findings) -> list[Line]:
    main = DatFile(file, findings)
    words = {word for line in main.lines for word in line.words}
    if "VNF_types_to_install" in words and words.isdisjoint(["commodities", "maxLatencyDataLayer"]):
        message = "this instance is in its authors' older layout, whose slices have no commodities, and cannot be read"
        raise findings.fatal("E511", message, Span(file, 1), _LAYOUT)
    if "number_of_nodes" in words:
        message = "this is only a physical network, and not the main file of a published instance"
        raise findings.fatal("E511", message, Span(file, 1), _LAYOUT)
    if not any(line.words[0] == "slice_request" for line in main.lines):
        message = "this is not the main file of a published instance: it has no slice_request line"
        raise findings.fatal("E511", message, Span(file, 1), "give instance_N.dat, with no suffix after N")
    requests = main.records("slice_request", "number_of_requests")
    _check_numbering(requests)
    findings.raise_errors()
    return requests


def _open_parts(file: str, slices: int, findings: Findings) -> dict[str, DatFile]:
    # The paths quoted inside the main file are stale, so the others are found by their names.
    own = [f"{part}_slice{n}" for part in ("commodities", "NFS_sharing") for n in range(1, slices + 1)]
    stem, suffix = os.path.splitext(file)
    paths = {part: f"{stem}_{part}{suffix}" for part in (*_COMMON_PARTS, *own)}
    missing = [os.path.basename(path) for path in paths.values() if not os.path.exists(path)]
    if missing:
        message = f"the instance lacks {counted(len(missing), 'file')}: {', '.join(missing)}"
        raise findings.fatal("E510", message, Span(file, 1), "they belong in the same folder")
    return {part: DatFile(path, findings) for part, path in paths.items()}


def _check_numbering(lines: Sequence[Line]) -> None:
    """Matrices refer to slices and functions by position, so their ids must agree with it."""
    for position, line in enumerate(lines, 1):
        if line.number("id", WHOLE) != position:
            line.findings.error("E514", f"the id here should be {position}", line.span_of("id"))


def _amounts(line: Line, suffix: str) -> dict[str, Fraction]:
    return {resource: amount for resource in _RESOURCES if (amount := line.number(f"{resource}_{suffix}"))}


def _nodes(file: DatFile) -> dict[str, Node]:
    nodes: dict[str, Node] = {}
    for line in file.records("node", "number_of_nodes"):
        name = f"n{line.number('node_id', WHOLE)}"
        if name in nodes:
            line.findings.error("E514", "an earlier node has this id", line.span_of("node_id"))
        kind = _KINDS[line.choice("node_type", _KINDS)]
        nodes[name] = Node(name, kind, _amounts(line, "capacity"), _amounts(line, "cost"), span=line.span)
    layers = list(_KINDS.values())
    ordered = sorted(nodes.values(), key=lambda node: (layers.index(node.kind), int(node.name[1:])))
    return {node.name: node for node in ordered}


def _end(line: Line, key: str, nodes: Mapping[str, Node], kind: NodeKind | None = None) -> str:
    name = f"n{line.number(key, WHOLE)}"
    if name not in nodes:
        line.findings.error("E514", f"the network has no node {name[1:]}", line.span_of(key))
    elif kind and nodes[name].kind != kind:
        message = f"{key} must be an {kind} node, and {name[1:]} is not"
        line.findings.error("E514", message, line.span_of(key))
    return name


def _arcs(file: DatFile, nodes: Mapping[str, Node]) -> tuple[Arc, ...]:
    arcs = []
    for line in file.records("arc", "number_of_arcs"):
        source, target = _end(line, "source", nodes), _end(line, "target", nodes)
        if source == target:
            line.findings.error("E514", "this arc ends where it starts", line.span_of("target"))
        delay, bandwidth = line.number("delay") * _MS, line.number("max_bandwidth", POSITIVE) * _MBPS
        arcs.append(Arc(source, target, delay, bandwidth, span=line.span))
    return tuple(arcs)


def _catalogue(parts: Mapping[str, DatFile]) -> _Catalogue:
    lines = parts["NFS_types"].records("NFS", "number_of_VNFs")
    _check_numbering(lines)
    count = len(lines)
    return _Catalogue(
        [_function(f"f{number}", line) for number, line in enumerate(lines, 1)],
        parts["NFSs_to_connect"].matrix(count, count, FLAG),
        [line.numbers("amount_of_traffic_sent_to_g", count) for line in lines],
        parts["latency_btw_functions"].matrix(count, count, NON_NEGATIVE),
    )


def _function(name: str, line: Line) -> Function:
    capacity, needs = line.number("treatment_capacity", POSITIVE) * _MBPS, _amounts(line, "request")
    if line.choice("type", ("dp", "cp")) == "dp":
        return Function(name, "data", capacity, needs, line.number("compression", POSITIVE), span=line.span)
    rate = line.number("dataVolPerUE") * _MBPS
    return Function(name, "control", capacity, needs, rate_per_ue=rate, span=line.span)


def _demands(file: DatFile, nodes: Mapping[str, Node]) -> tuple[Demand, ...]:
    lines = file.records("commodity_id", "number_of_commodities")
    if not lines:
        file.findings.error("E514", "this slice has no demand", file.end)
    return tuple(
        Demand(
            _end(line, "origin_node", nodes, "access"),
            _end(line, "target_node", nodes, "app"),
            line.number("volume_of_data", POSITIVE) * _MBPS,
            span=line.span,
        )
        for line in lines
    )


def _slice(
    name: str, line: Line, installed: list[Fraction], demands: tuple[Demand, ...], catalogue: _Catalogue
) -> Slice:
    held = {index: function for index, function in enumerate(catalogue.functions) if installed[index]}
    chain = tuple(function.name for function in held.values() if function.plane == "data")
    if not chain:
        line.findings.error("E514", "this slice has no data function to install", line.span)
    connections = []
    for f, g in permutations(held, 2):
        is_data = held[f].plane == held[g].plane == "data"
        # Between data functions, the table only turns on the delay limit to the next one.
        if catalogue.sends[f][g] and (g == f + 1 or not is_data):
            rate = Fraction(0) if is_data else catalogue.rates[f][g] * _MBPS
            connections.append(Connection(held[f].name, held[g].name, rate, catalogue.delays[f][g] * _MS))
    return Slice(
        name,
        chain,
        demands,
        uses=tuple(function.name for function in held.values() if function.plane == "control"),
        connections=tuple(connections),
        ues=line.number("total_amount_of_UE", WHOLE),
        max_latency=line.number("maxLatencyDataLayer") * _MS,
        span=line.span,
    )


def _isolations(
    slices: Sequence[Slice], functions: Sequence[str], present: set[str], shares: Sequence[Matrix]
) -> tuple[Isolation, ...]:
    """Each slice's matrix stacks a square block for every slice, where 0 forbids sharing."""
    width = len(functions)
    apart = (
        ((slices[s].name, functions[f]), (slices[t].name, functions[g]))
        for s, t in permutations(range(len(slices)), 2)
        for f, g in product([index for index in range(width) if functions[index] in present], repeat=2)
        if not shares[s][t * width + f][g]
    )
    holdings = {item.name: item.chain + item.uses for item in slices}
    return sharing.isolations(holdings, [name for name in functions if name in present], apart)
