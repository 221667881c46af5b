"""The solver re-chooses the hosts and paths of one area's chains, in the paths formulation around the best design."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from nsdplang.design import Design
from nsdplang.errors import DesignError
from nsdplang.formulation.assembly import paths
from nsdplang.formulation.problem import Problem
from nsdplang.search.strategy import WAITING, Context, Steps, Task
from nsdplang.sparse.folding import Folding
from nsdplang.sparse.model import Bools, Floats, Ints


class AreaSettings(NamedTuple):
    candidates: int = 4
    first_chains: int = 15  # in an area
    most_chains: int = 120
    growth: int = 2  # of the areas, after a round through the network that gains nothing
    nodes: int = 1  # of branch and bound, for one area
    building_work: float = 2.5e-3  # for each nonzero of the whole model
    offering_work: float = 0.03  # for each flow
    offering_share: float = 0.1  # of the work, at most
    least_gain: float = 1e-7  # of the objective


AREAS = AreaSettings()


def solve_areas(context: Context) -> Steps:
    """Rounds through the network. It ends when the largest areas gain nothing."""
    ledger, chain_count = context.ledger, AREAS.first_chains
    random = np.random.default_rng(context.seed)
    while chain_count <= AREAS.most_chains and not ledger.finished:
        if (design := ledger.design) is None:
            yield WAITING
            continue
        yield from _solve_round(context, design, _areas(context.problem, chain_count, random))
        if ledger.design is design:
            if chain_count >= len(context.problem.members.strands):
                return
            chain_count *= AREAS.growth


def _solve_round(context: Context, design: Design, areas: Iterator[Ints]) -> Task[None]:
    """It stops early once another strategy has a better design than it has."""
    problem, ledger, engine = context.problem, context.ledger, context.engine
    model = paths(problem, AREAS.candidates, design)
    sparse, folding = model.sparse, Folding(model.sparse)
    yield AREAS.building_work * sparse.A.nnz
    decided, values = model.encode(design)
    x = np.zeros(len(sparse.c))
    x[decided] = values
    following = np.setdiff1d(np.arange(len(x)), decided)
    if (completion := engine.solve(folding.folded(x, following)).x) is None:
        return
    x[following] = completion
    # Instances, pools and purchases follow the choices. A budget joins them all, and must not free them all.
    follows = np.ones(len(x), bool)
    follows[model.choices(np.arange(problem.members.count), np.arange(problem.flows.count))] = False
    offering_work = AREAS.offering_work * problem.flows.count
    offered, work_at_offer = x.copy(), -np.inf

    def offer(point: Floats) -> None:
        with suppress(DesignError):
            ledger.offer(model.decode(point))

    for chains in areas:
        least_gain = AREAS.least_gain * abs(ledger.objective)
        if ledger.finished or ledger.objective < sparse.c @ x - least_gain:
            break
        chosen = model.choices(*_members_and_flows(problem, chains))
        free = folding.with_neighbours(chosen, follows, ignoring=("limit", "nf_limit"))
        area = folding.folded(x, free)
        cutoff = float(area.c @ x[free]) - least_gain
        found = engine.solve(area, nodes=AREAS.nodes, cutoff=cutoff).x
        if found is not None and area.c @ found <= cutoff:
            x[free] = np.where(area.integrality, np.round(found), found)
        yield area.A.nnz / 1000
        if offering_work <= AREAS.offering_share * (engine.work - work_at_offer) and (x != offered).any():
            offer(x)
            offered, work_at_offer = x.copy(), engine.work
            yield offering_work
    if (x != offered).any():
        offer(x)
        yield offering_work


def _areas(problem: Problem, chain_count: int, random: np.random.Generator) -> Iterator[Ints]:
    """The chains whose origins are nearest to that of a random one, until each has been in an area."""
    network, strands = problem.network, problem.members.strands
    chains = np.array([index for index, strand in enumerate(strands) if strand.demands], np.int64)
    first_demands = (problem.spec.slices[strands[chain].slice].demands[strands[chain].demands[0]] for chain in chains)
    origins = np.array([network.index[demand.origin] for demand in first_demands], np.int64)
    graph = network.graph(network.delay)[0]
    is_waiting: Bools = np.ones(len(chains), bool)
    while is_waiting.any():
        centre = random.choice(np.flatnonzero(is_waiting))
        delays = dijkstra(graph, directed=False, indices=origins[centre])[origins]
        delays[centre] = -1  # it comes first, even where its site has more chains than an area
        nearest = np.argsort(delays, kind="stable")[:chain_count]
        is_waiting[nearest] = False
        yield chains[nearest]


def _members_and_flows(problem: Problem, chains: Ints) -> tuple[Ints, Ints]:
    """The chains' members, but for those that other chains share, and the flows that the choice concerns."""
    flows, strands = problem.flows, problem.members.strands
    members = np.array([member for chain in chains for member in strands[chain].members], np.int64)
    members = members[problem.members.is_spread[members] | ~_spreads(problem)[problem.members.slice[members]]]
    legs = np.concatenate([flows.legs_of(strands[chain]).ravel() for chain in chains])
    attached = np.flatnonzero(np.isin(flows.sender, members) | np.isin(flows.receiver, members))
    return members, np.union1d(legs, attached)


def _spreads(problem: Problem) -> Bools:
    return np.array([bool(item.spread) for item in problem.spec.slices], bool)
