"""A spec in numbers, as every formulation and search reads it."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np

from nsdplang.formulation.flows import TERMINAL, Flows
from nsdplang.formulation.labels import Labels
from nsdplang.formulation.limits import check_problem_size
from nsdplang.formulation.members import Members
from nsdplang.formulation.network import Network
from nsdplang.sparse.model import Bools, Floats, Ints
from nsdplang.spec import Function, Node, Spec

REJECTED = -1  # the position of a member whose slice is turned away

_UNLIMITED = 10**15


class Problem:
    """A member's *position* is a central node's index, `distributed` (one past the last node) or REJECTED."""

    def __init__(self, spec: Spec) -> None:
        check_problem_size(spec)
        self.spec = spec
        self.network = Network(spec)
        self.members = Members(spec, self.network)
        self.flows = Flows(spec, self.network, self.members)
        self.labels = Labels(spec, self.members, self.flows)
        self.distributed = self.network.size
        kept = {deployed.name for deployed in spec.deployed if deployed.kept}
        self.optional: Bools = np.array([s.value is not None and s.name not in kept for s in spec.slices], bool)
        self.values: Floats = np.array([float(item.value or 0) for item in spec.slices], float)
        self.needs = self._by_resource([function.needs for function in spec.functions])
        self.capacity = self._by_resource([node.resources for node in spec.nodes])

        self.is_origin: Bools = np.zeros((self.members.count, self.network.size), bool)
        for member, loads in enumerate(self.members.origin_loads):
            self.is_origin[member, list(loads)] = True

    @cached_property
    def instance_cost(self) -> Floats:
        """What one instance of each function on each node adds to the objective."""
        weights, prices = self.spec.objective, self._by_resource([node.prices for node in self.spec.nodes])
        return np.asarray(float(weights.instances) + float(weights.cost) * (self.needs @ prices.T))

    @cached_property
    def most_instances(self) -> Ints:
        """How many instances of each function fit on each node that holds nothing else."""
        counts = [[_fitting(function, node) for node in self.spec.nodes] for function in self.spec.functions]
        return np.array(counts, np.int64).reshape(len(self.spec.functions), self.network.size)

    @cached_property
    def deployed(self) -> dict[int, int | None]:
        """Today's position of each deployed member: None where its node is gone."""
        return {
            self.members.index[item.name, function]: (
                self.distributed if node is None else self.network.index.get(node)
            )
            for item in self.spec.deployed
            for function, node in item.positions.items()
            if (item.name, function) in self.members.index
        }

    @cached_property
    def move_cost(self) -> Floats:
        """The charge for each member at each position."""
        charges = np.zeros((self.members.count, self.distributed + 1))
        for member, position in self.deployed.items():
            charges[member] = float(self.spec.objective.moves)
            if position is not None:
                charges[member, position] = 0
        return charges

    @cached_property
    def objective_step(self) -> float:
        """A number of which every design's objective is a multiple; 0 if there is none."""
        spec, weights = self.spec, self.spec.objective
        if weights.max_link_load:
            return 0.0
        amounts = {
            weights.hops,
            weights.active_nodes,
            weights.moves,
            *(s.value or Fraction(0) for s in spec.slices),
        }
        for prices in {tuple(node.prices.items()) if weights.cost else () for node in spec.nodes}:
            for function in spec.functions:
                price = sum(function.needs.get(resource, 0) * amount for resource, amount in prices)
                amounts.add(weights.instances + weights.cost * price)
        scale = math.lcm(*(amount.denominator for amount in amounts))
        return math.gcd(*(int(amount * scale) for amount in amounts)) / scale

    @cached_property
    def least_objective(self) -> float:
        """A bound that needs no solver: each function type's whole load, rounded up once, at its best price."""
        members, total = self.members, 0.0
        for function, fitting in enumerate(self.most_instances):
            required = np.flatnonzero((members.function == function) & ~self.optional[members.slice])
            if fitting.any():
                load = sum((members.load[member] for member in required), Fraction(0))
                total += math.ceil(load) * float(self.instance_cost[function, fitting > 0].min())
        return total

    def nodes_of(self, member: int, position: int) -> list[int]:
        if position == self.distributed:
            return list(self.members.origin_loads[member])
        return [] if position == REJECTED else [position]

    def flow_ends(self, positions: Ints) -> tuple[Ints, Ints]:
        """The nodes at which each flow starts and ends; meaningless for a slice that is turned away."""
        flows, padded = self.flows, np.append(positions, self.distributed)
        start, end = padded[flows.sender], padded[flows.receiver]
        end = np.where(flows.receiver == TERMINAL, flows.target, end)
        return (
            np.where(start == self.distributed, flows.origin, start),
            np.where(end == self.distributed, flows.origin, end),
        )

    def _by_resource(self, amounts: list[Mapping[str, Fraction]]) -> Floats:
        table = [[float(amount.get(name, 0)) for name in self.spec.resources] for amount in amounts]
        return np.array(table, float).reshape(len(amounts), len(self.spec.resources))


def _fitting(function: Function, node: Node) -> int:
    counts = (node.resources.get(name, 0) // need for name, need in function.needs.items() if need)
    return min([_UNLIMITED, *counts])
