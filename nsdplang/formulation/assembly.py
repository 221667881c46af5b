"""The formulations, each a list of constraint families, and what maps their solutions back."""

from collections.abc import Callable
from functools import partial
from numbers import Integral

import numpy as np

from nsdplang.design import Design, Route
from nsdplang.errors import DesignError, NsdpError
from nsdplang.formulation.arcs import leaders, stated_arcs, viable_arcs
from nsdplang.formulation.candidate_hosts import CandidateHosts
from nsdplang.formulation.column_table import matches
from nsdplang.formulation.domain import stated_positions, viable_positions
from nsdplang.formulation.extensions import require_papers_model
from nsdplang.formulation.layout import Layout, Packing, Path, RouteWords, from_design, pack, to_design
from nsdplang.formulation.limits import check_model_size, check_problem_size
from nsdplang.formulation.packing import IndexedPacking, most_copies
from nsdplang.formulation.path_choice import PathChoice
from nsdplang.formulation.placement import (
    Allowed,
    Placement,
    add_active_nodes,
    add_positions,
    add_rules,
    distribute_a_prefix,
    one_position_each,
)
from nsdplang.formulation.pooling import Pooling
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.formulation.routing import Routing
from nsdplang.formulation.valid_inequalities import add_valid_inequalities, disaggregated
from nsdplang.sparse.builder import ABSENT, Builder
from nsdplang.sparse.model import Bools, Floats, Ints
from nsdplang.spec import Spec
from nsdplang.verifier import verify

DEFAULT_CANDIDATES = 3
RESTRICTION = (
    "the paths formulation holds only some hosts and paths, "
    "so its solver's bound or 'infeasible' proves nothing about the spec"
)

_EQUATIONS = {
    "split_order": 1,
    "distributed_copies": 2,
    "central_copy": 3,
    "dimension": 4,
    "isolation": 5,
    "nf_stands": 6,
    "nf_on_one_node": 6,
    "instance_count": 7,
    "node_capacity": 8,
    "conservation": 9,
    "latency": 10,
    "delay": 11,
    "bandwidth": 12,
}


class Formulation:
    """A sparse model of a problem, with the way from its solutions to designs and back.

    One that `is_restricted` may lack the best design, or all of them. It holds the design `around`, if that is given.
    """

    def __init__(
        self,
        model: Builder,
        problem: Problem,
        placement: Placement,
        packing: Pooling | IndexedPacking | None,
        routing: Routing | PathChoice,
        around: Design | None = None,
        is_restricted: bool = False,
    ) -> None:
        self.problem, self.around, self.is_restricted = problem, around, is_restricted
        self.sparse = model.finish()
        self._final = model.final_columns()
        self._placement, self._packing, self._routing = placement, packing, routing

    def read(self, x: Floats) -> tuple[Bools, Ints, list[Path | None], Packing]:
        """A solution's admitted slices, positions, paths (None where it has none) and NFs or pools."""
        x = x[self._final]
        admitted, positions = self._placement.read(self.problem, x)
        proposal = self._packing.read(x) if self._packing else []
        return admitted, positions, self._routing.read(x, positions, admitted), proposal

    def decode(self, x: Floats) -> Design:
        """The design that a solution describes. It is not verified."""
        admitted, positions, paths, proposal = self.read(x)
        backups = self.read_backups(x, admitted, positions)
        for kind, own in (("path", paths), ("backup", backups)):
            if None in own:
                owner, demand, source, target = self.problem.flows.names[own.index(None)]
                flow = f"from {source or 'the origin'} to {target or 'the target'} of {owner}"
                flow += "" if demand is None else f", demand {demand}"
                raise DesignError(f"the solution has no {kind} {flow}")
        packing = pack(self.problem, positions, proposal)
        whole_paths, whole_backups = ([path or () for path in own] for own in (paths, backups))
        return to_design(
            self.problem, Layout(admitted, positions, whole_paths, packing, whole_backups, self.read_bought(x))
        )

    def read_backups(self, x: Floats, admitted: Bools, positions: Ints) -> list[Path | None]:
        """Like the paths of `read`. A flow that is not protected has an empty one."""
        return self._routing.read_backups(x[self._final], positions, admitted)

    def route_of(self, column: int) -> Route | None:
        """What a column `path` stands for; None for any other."""
        if not isinstance(self._routing, PathChoice):
            return None
        candidates = self._routing.candidates
        for index in np.flatnonzero(self._final[self._routing.columns] == column):
            route = candidates.route[index]
            words = RouteWords(self.problem)
            return words.route(int(candidates.flow[index]), int(candidates.start[route]), *candidates.routes[route])
        return None

    def choices(self, members: Ints, flows: Ints) -> Ints:
        """The columns of a `paths` model that place these members and route these flows."""
        assert isinstance(self._routing, PathChoice)
        positions = self._placement.positions
        placing = positions.column[positions.entries_of(members)[1]]
        routing = self._routing.columns[matches(flows, self._routing.candidates.flow)[1]]
        return self._final[np.r_[placing, routing]]

    def read_bought(self, x: Floats) -> Ints:
        """How many of each offer a solution buys."""
        return self._placement.buying.read(x[self._final])

    def encode(self, design: Design) -> tuple[Ints, Floats]:
        """The columns that a verified design decides, and their values. The rest follow from these."""
        layout, placement = from_design(self.problem, design), self._placement
        placed = np.flatnonzero(layout.positions != REJECTED)
        ones = np.r_[placement.admit[layout.admitted], placement.positions.at(placed, layout.positions[placed])]
        routes = self._routing.write(layout)
        if routes is None or ABSENT in ones:
            if self.is_restricted:
                raise DesignError("the design uses a host or a path that is not a candidate; compile --around it")
            raise DesignError("the design uses a position or a link that the model rules out")
        x = np.full(len(self._final), np.nan)
        x[placement.admit] = x[placement.positions.column] = 0
        x[ones] = 1
        x[list(self._packing.write(layout.packing)) if self._packing else []] = 1
        route_columns, route_values = routes
        x[route_columns] = route_values
        x[placement.buying.columns] = self.problem.offers.counts(design.purchases)
        decided = ~np.isnan(x)
        return self._final[decided], x[decided]


def formulate(
    spec: Spec,
    name: str = "compact",
    candidates: int | None = None,
    around: Design | None = None,
    find_design: Callable[[Problem], Design | None] = lambda _: None,
) -> Formulation:
    """`paths` is built around the design that is given, or else the one that `find_design` gives."""
    check_choice(spec, name, candidates, around)
    if name == "paths":
        problem = Problem(spec)
        return paths(problem, int(candidates or DEFAULT_CANDIDATES), around or find_design(problem))
    if name == "paper":
        require_papers_model(spec)
    check_problem_size(spec)
    check_model_size(spec)
    problem = Problem(spec)
    return compact(problem, viable_positions(problem)) if name == "compact" else paper(problem)


def check_choice(spec: Spec, name: str, candidates: object, around: object) -> None:
    if name not in ("compact", "paper", "paths"):
        raise NsdpError(f"unknown formulation {name!r}: choose 'compact', 'paper' or 'paths'")
    if name != "paths" and (candidates is not None or around is not None):
        raise NsdpError("'candidates' and 'around' are for the paths formulation: add --formulation paths")
    if candidates is not None and not (isinstance(candidates, Integral) and 1 <= int(candidates) < 2**31):
        raise NsdpError(f"candidates must be a whole number from 1 to {2**31 - 1}, not {candidates!r}")
    if around is not None and not isinstance(around, Design):
        raise NsdpError(f"around takes a design, not {type(around).__name__}; a result has one as .design")
    if around is not None and (violations := verify(spec, around)):
        raise DesignError(f"the design to compile around is not one for this spec: {violations[0].message}")


def compact(problem: Problem, allowed: Bools, *, tightened: bool = False, fractional: bool = False) -> Formulation:
    """`tightened` adds valid inequalities on what is bought. `fractional` lets flows split, which is a relaxation."""
    model = Builder()
    placement = place(model, problem, allowed)
    packing = _count_instances_and_nodes(model, problem, placement)
    leader = leaders(problem, allowed, np.ones(len(problem.flows.bundles), bool))
    usable = partial(viable_arcs, problem, allowed=allowed, dead_ends=problem.network.dead_ends())
    routing = Routing(
        model, problem, placement, disaggregated(problem, leader) if tightened else leader, usable, fractional
    )
    if tightened:
        add_valid_inequalities(model, problem, placement, routing)
    model.costs(routing.columns, float(problem.spec.objective.hops))
    return Formulation(model, problem, placement, packing, routing)


def paths(problem: Problem, count: int, around: Design | None) -> Formulation:
    """`compact` over `count` candidate hosts and paths, among which are those of a verified design."""
    layout = None if around is None else from_design(problem, around)
    hosts = CandidateHosts(problem, count, layout.positions if layout else np.full(problem.members.count, REJECTED))
    model = Builder()
    placement = place(model, problem, hosts.allowed)
    packing = _count_instances_and_nodes(model, problem, placement, by_role=True)
    routing = PathChoice(model, problem, placement, count, layout)
    is_complete = hosts.is_complete and routing.candidates.is_complete
    return Formulation(model, problem, placement, packing, routing, around, is_restricted=not is_complete)


def paper(problem: Problem) -> Formulation:
    model = Builder({name: f"c{number}_" for name, number in _EQUATIONS.items()})
    placement = add_positions(model, problem, stated_positions(problem))
    _select_split(model, problem, placement)
    add_rules(model, problem, placement)
    packing = IndexedPacking(model, problem, placement, roaming=True)
    if problem.spec.objective.active_nodes:
        add_active_nodes(model, problem, placement)
    each_alone = np.arange(problem.flows.count)
    routing = Routing(model, problem, placement, each_alone, partial(stated_arcs, problem))
    model.costs(routing.columns, float(problem.spec.objective.hops))
    return Formulation(model, problem, placement, packing, routing)


def place(model: Builder, problem: Problem, allowed: Allowed, whole: bool = True) -> Placement:
    placement = add_positions(model, problem, allowed, whole)
    one_position_each(model, problem, placement)
    distribute_a_prefix(model, problem, placement)
    add_rules(model, problem, placement)
    return placement


def route(
    model: Builder,
    problem: Problem,
    placement: Placement,
    routed: Bools,
    loosely: Bools | None = None,
    fractional: bool = False,
) -> Routing:
    allowed, dead_ends = placement.position != ABSENT, problem.network.dead_ends()
    leader = leaders(problem, allowed, routed, loosely)
    usable = partial(viable_arcs, problem, allowed=allowed, dead_ends=dead_ends)
    return Routing(model, problem, placement, leader, usable, fractional)


def _count_instances_and_nodes(
    model: Builder, problem: Problem, placement: Placement, by_role: bool = False
) -> Pooling | IndexedPacking:
    limit = problem.spec.network_function_limit
    packing: Pooling | IndexedPacking
    if limit and limit.count < most_copies(problem):
        packing = IndexedPacking(model, problem, placement, roaming=False)
    else:
        packing = Pooling(model, problem, placement, by_role=by_role)
    if problem.counts_active_nodes:
        add_active_nodes(model, problem, placement)
    return packing


def _select_split(model: Builder, problem: Problem, placement: Placement) -> None:
    """Equations (1) to (3), through the paper's z."""
    members, labels = problem.members, problem.labels
    data, admit = np.flatnonzero(members.is_data), placement.admit[members.slice]
    central = admit.copy()
    central[data] = model.columns("central", [labels.member(data)])
    later = members.successions[:, 1]
    rows = model.rows("split_order", [labels.member(later)], upper=0)
    model.terms(rows, [central[later - 1], central[later]], [[1], [-1]])
    rows = model.rows("distributed_copies", [labels.member(data)], lower=0, upper=0)
    model.terms(rows, [placement.position[data, -1], central[data], admit[data]], [[1], [1], [-1]])
    rows = model.rows("central_copy", [labels.member(np.arange(members.count))], lower=0, upper=0)
    model.terms(rows[:, None], placement.position[:, :-1])
    model.terms(rows, central, -1)
