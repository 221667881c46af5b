"""The two formulations, each a list of constraint families, and what maps their solutions back."""

from functools import partial

import numpy as np

from nsdplang.design import Design
from nsdplang.errors import DesignError, NsdpError
from nsdplang.formulation.arcs import leaders, stated_arcs, viable_arcs
from nsdplang.formulation.domain import stated_positions, viable_positions
from nsdplang.formulation.extensions import require_papers_model
from nsdplang.formulation.layout import Layout, Packing, Path, from_design, pack, to_design
from nsdplang.formulation.limits import check_model_size, check_problem_size
from nsdplang.formulation.packing import IndexedPacking, most_copies
from nsdplang.formulation.placement import (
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
    """A sparse model of a problem, with the way from its solutions to designs and back."""

    def __init__(
        self,
        model: Builder,
        problem: Problem,
        placement: Placement,
        packing: Pooling | IndexedPacking | None,
        routing: Routing,
    ) -> None:
        self.problem = problem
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
        if self._routing.backups is None:
            return []
        found = self._routing.backups.read(x[self._final], positions, admitted)
        return [path if protected else () for path, protected in zip(found, self.problem.flows.protected, strict=True)]

    def read_bought(self, x: Floats) -> Ints:
        """How many of each offer a solution buys."""
        return self._placement.buying.read(x[self._final])

    def encode(self, design: Design) -> tuple[Ints, Floats]:
        """The columns that a verified design decides, and their values. The rest follow from these."""
        layout, placement = from_design(self.problem, design), self._placement
        placed = np.flatnonzero(layout.positions != REJECTED)
        ones = np.r_[placement.admit[layout.admitted], placement.position[placed, layout.positions[placed]]]
        routes = self._routing.write(layout.paths)
        backups = self._routing.backups
        spares = backups.write(layout.backups) if backups else np.empty(0)
        if routes is None or spares is None or ABSENT in ones:
            raise DesignError("the design uses a position or a link that the model rules out")
        x = np.full(len(self._final), np.nan)
        x[placement.admit] = x[placement.position[placement.position != ABSENT]] = 0
        x[ones] = 1
        x[list(self._packing.write(layout.packing)) if self._packing else []] = 1
        x[self._routing.columns] = routes
        x[backups.columns if backups else []] = spares
        x[placement.buying.columns] = self.problem.offers.counts(design.purchases)
        decided = ~np.isnan(x)
        return self._final[decided], x[decided]


def formulate(spec: Spec, name: str = "compact") -> Formulation:
    if name not in ("compact", "paper"):
        raise NsdpError(f"unknown formulation {name!r}: choose 'compact' or 'paper'")
    if name == "paper":
        require_papers_model(spec)
    check_problem_size(spec)
    check_model_size(spec)
    problem = Problem(spec)
    return compact(problem, viable_positions(problem)) if name == "compact" else paper(problem)


def compact(problem: Problem, allowed: Bools, *, tightened: bool = False, fractional: bool = False) -> Formulation:
    """`tightened` adds valid inequalities on what is bought. `fractional` lets flows split, which is a relaxation."""
    model = Builder()
    placement = place(model, problem, allowed)
    limit = problem.spec.network_function_limit
    packing: Pooling | IndexedPacking
    if limit and limit.count < most_copies(problem):
        packing = IndexedPacking(model, problem, placement, roaming=False)
    else:
        packing = Pooling(model, problem, placement)
    if problem.counts_active_nodes:
        add_active_nodes(model, problem, placement)
    leader = leaders(problem, allowed, np.ones(len(problem.flows.bundles), bool))
    usable = partial(viable_arcs, problem, allowed=allowed, dead_ends=problem.network.dead_ends())
    routing = Routing(
        model, problem, placement, disaggregated(problem, leader) if tightened else leader, usable, fractional
    )
    if tightened:
        add_valid_inequalities(model, problem, placement, routing)
    model.costs(routing.columns, float(problem.spec.objective.hops))
    return Formulation(model, problem, placement, packing, routing)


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


def place(model: Builder, problem: Problem, allowed: Bools, whole: bool = True) -> Placement:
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
