"""Which slices a design admits, and where their functions stand."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from nsdplang.design import Design, SliceDesign
from nsdplang.spec import DeployedSlice, Slice, Spec
from nsdplang.verifier.violation import Violation, listed

# One central node, None for a copy at every site, or each site's host of a spread function.
Position = str | dict[str, str] | None
# For each admitted slice, the position of each soundly placed function.
Positions = Mapping[str, Mapping[str, Position]]


class Move(NamedTuple):
    """A function, or with a `site` that site's use of it, standing elsewhere than it was deployed."""

    function: str
    site: str | None
    before: str | None
    after: str | None


def read_positions(spec: Spec, design: Design, faults: list[Violation]) -> Positions:
    faults.extend(_admission(spec, design))
    return {
        item.name: _read_slice(spec, item, design.slices[item.name], faults)
        for item in spec.slices
        if item.name in design.slices
    }


def sites_of(item: Slice) -> tuple[str, ...]:
    return tuple(dict.fromkeys([demand.origin for demand in item.demands]))


def hosts_at(position: Position, sites: Sequence[str]) -> Sequence[str]:
    """The node that serves each of these sites."""
    if position is None:
        return sites
    return [position] * len(sites) if isinstance(position, str) else [position[site] for site in sites]


def copies_of(item: Slice, position: Position) -> tuple[str, ...]:
    """The nodes on which a function in this position has a copy."""
    if position is None:
        return sites_of(item)
    return (position,) if isinstance(position, str) else tuple(dict.fromkeys(position.values()))


def central_hosts(position: Position) -> set[str]:
    if position is None:
        return set()
    return {position} if isinstance(position, str) else {node for site, node in position.items() if node != site}


def split_of(item: Slice, here: Mapping[str, Position]) -> int:
    """How many functions are distributed at every site."""
    return sum(function in here and not central_hosts(here[function]) for function in item.chain)


def distribution(item: Slice, here: Mapping[str, Position]) -> dict[str, tuple[bool, ...]]:
    """For each site, whether it runs each function of the chain itself."""
    sites = sites_of(item)
    columns = [map(str.__eq__, sites, hosts_at(here.get(function, ""), sites)) for function in item.chain]
    return dict(zip(sites, zip(*columns, strict=True), strict=True)) if columns else dict.fromkeys(sites, ())


def moves_of(deployed: DeployedSlice, here: Mapping[str, Position]) -> Iterator[Move]:
    for function, before in deployed.positions.items():
        after = here.get(function, before)
        if isinstance(after, dict):
            yield from _site_moves(function, {site: before or site for site in after}, after)
        elif after != before:
            yield Move(function, None, before, after)
    for function, hosts in deployed.hosts.items():
        if function in here:
            now = here[function]
            after = now if isinstance(now, dict) else {site: now or site for site in hosts}
            yield from _site_moves(function, hosts, after)


def _site_moves(function: str, before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[Move]:
    return (Move(function, site, old, after[site]) for site, old in before.items() if after.get(site, old) != old)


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


def _read_slice(spec: Spec, item: Slice, part: SliceDesign, faults: list[Violation]) -> dict[str, Position]:
    placement, origins = part.placement, sorted(sites_of(item))
    functions, spread = (*item.chain, *item.uses), {rule.function for rule in item.spread}
    problems = [f"does not run {function}" for function in placement if function not in functions]
    problems += [f"gives hosts for {function}, which it does not spread" for function in part.hosts.keys() - spread]
    positions: dict[str, Position] = {}
    for function in functions:
        nodes = placement.get(function, ())
        unknown = [node for node in nodes if node not in spec.node]
        if unknown:
            problems.append(f"places {function} on {unknown[0]}, which is not a node of the spec")
        elif function in spread:
            if problem := _hosts_problem(spec, function, origins, part):
                problems.append(problem)
            else:
                positions[function] = dict(part.hosts[function])
        elif len(nodes) == 1 and spec.node[nodes[0]].kind != "access":
            positions[function] = nodes[0]
        elif function in item.chain and function in placement and sorted(nodes) == origins:
            positions[function] = None
        elif not nodes:
            problems.append(f"places {function} nowhere")
        else:
            other = f", or at every origin ({listed(origins)})" if function in item.chain else ""
            problems.append(f"places {function} on {listed(nodes)}; it belongs on one core or app node{other}")
    faults.extend(Violation("placement", f"slice {item.name} {problem}", item.span) for problem in problems)
    return positions


def _hosts_problem(spec: Spec, function: str, sites: Sequence[str], part: SliceDesign) -> str | None:
    hosts = part.hosts.get(function)
    if hosts is None:
        return f"spreads {function}, but gives no hosts for it"
    if missing := [site for site in sites if site not in hosts]:
        return f"gives {function} no host for {listed(missing)}"
    if len(hosts) > len(sites):
        return f"gives {function} a host for {listed(sorted(hosts.keys() - sites))}, where it has no demand"
    for site, node in hosts.items():
        if node != site and (node not in spec.node or spec.node[node].kind == "access"):
            return f"hosts {function} for {site} on {node}, which is neither that site nor a core or app node"
    nodes, used = sorted(part.placement.get(function, ())), sorted(set(hosts.values()))
    if nodes != used:
        return f"places {function} on {listed(nodes) or 'no node'}, but its hosts are {listed(used)}"
    return None
