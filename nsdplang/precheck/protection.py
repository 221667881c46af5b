"""Links and named risks that every path of a protected demand crosses."""

from collections import deque
from collections.abc import Iterator, Sequence

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.precheck.cause import Cause
from nsdplang.precheck.graph import Graph
from nsdplang.spec import Demand, Slice, Spec

Risk = int | str  # the index of a link, or a name


def unavoidable_risks(spec: Spec, graph: Graph, slices: Sequence[Slice], most_steps: int) -> Iterator[Cause]:
    """One path of each leg avoids a given risk, so some way from origin to target must. Each risk is named once."""
    protected = [(item, demand) for item in slices if item.protected for demand in item.demands]
    if not protected:
        return
    of_link = [(*link.risks, *(() if link.safe else (index,))) for index, link in enumerate(spec.links)]
    risks: list[tuple[Risk, ...]] = [of_link[link] for link in spec.link_of]
    reported: set[Risk] = set()
    bypassed: set[tuple[Graph, Risk, str, str]] = set()
    for item, demand in protected:
        seen_as = graph.of(demand)
        tree = seen_as.to(demand.target)
        most_steps += tree.size
        arcs = [] if tree.ticks(demand.origin) is None else tree.arcs(demand.origin)
        most_steps -= tree.size
        path = [demand.origin, *(spec.arcs[arc].target for arc in arcs)]
        hops: dict[Risk, list[int]] = {}
        for hop, arc in enumerate(arcs):
            for risk in risks[arc]:
                hops.setdefault(risk, []).append(hop)
        for risk, crossed in hops.items():
            before, after = path[crossed[0]], path[crossed[-1] + 1]
            if most_steps <= 0:
                return
            if risk in reported or (seen_as, risk, before, after) in bypassed:
                continue
            # A way round the stretch serves every demand that takes it. Only without one is the whole way searched.
            for start, goal in ((before, after), (demand.origin, demand.target)):
                reached = _explore(seen_as, risks, risk, start, goal)
                most_steps -= len(reached)
                if goal in reached:
                    bypassed.add((seen_as, risk, start, goal))
                    break
            else:
                reported.add(risk)
                yield _cause(spec, item, demand, risk, arcs[crossed[0]])


def _explore(graph: Graph, risks: Sequence[tuple[Risk, ...]], risk: Risk, start: str, goal: str) -> set[str]:
    reached, queue = {start}, deque([start])
    while queue and goal not in reached:
        for near, _, arc in graph.leaving[queue.popleft()]:
            if near not in reached and risk not in risks[arc]:
                reached.add(near)
                queue.append(near)
    return reached


def _cause(spec: Spec, item: Slice, demand: Demand, risk: Risk, index: int) -> Cause:
    arc = spec.arcs[index]
    if isinstance(risk, str):
        what, span = f"the risk {risk}", arc.span_of("risks")
        hint = f"add a way round it; or, to accept it, take {risk} out of the links' risks (`safe = true` does not)"
    else:
        what, span = f"the link {arc.source} {'->' if spec.opposite[index] is None else '<->'} {arc.target}", arc.span
        hint = "add a way round it; or, to accept that it may fail, give the link `safe = true`"
    message = f"{item.name} is protected, and every path from {demand.origin} to {demand.target} crosses {what}"
    diagnostic = Diagnostic("warning", "W606", message, span or item.span_of("protect"), hint)
    return Cause(diagnostic, (item.name,), ("protect",), risk=risk)
