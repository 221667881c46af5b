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
from nsdplang.formulation.offers import Offers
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
        self.offers = Offers(spec, self.network)
        self.limits = {limit.term: limit.value for limit in spec.limits}
        self.distributed = self.network.size
        kept = {deployed.name for deployed in spec.deployed if deployed.kept}
        self.optional: Bools = np.array([s.value is not None and s.name not in kept for s in spec.slices], bool)
        self.values: Floats = np.array([float(item.value or 0) for item in spec.slices], float)
        self.needs = self._by_resource([function.needs for function in spec.functions])
        self.installed = self._by_resource([node.resources for node in spec.nodes])
        self._most_resources = [_with_every_module(spec, node) for node in spec.nodes]
        self.capacity = self._by_resource(self._most_resources) if spec.modules else self.installed

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.spec, self.network, self.members, self.flows)

    @cached_property
    def is_origin(self) -> Bools:
        """Members by nodes: where a distributed member has its copies."""
        is_origin = np.zeros((self.members.count, self.network.size), bool)
        for member, loads in enumerate(self.members.origin_loads):
            is_origin[member, list(loads)] = True
        return is_origin

    @cached_property
    def instance_price(self) -> Floats:
        """What one instance of each function on each node adds to `cost`."""
        return np.asarray(self.needs @ self._by_resource([node.prices for node in self.spec.nodes]).T)

    @cached_property
    def instance_cost(self) -> Floats:
        """What one instance of each function on each node adds to the objective."""
        weights = self.spec.objective
        return np.asarray(float(weights.instances) + float(weights.cost) * self.instance_price)

    @cached_property
    def fixed_cost(self) -> Floats:
        return np.array([node.fixed_cost for node in self.spec.nodes], float)

    @cached_property
    def node_cost(self) -> Floats:
        """What each node adds to the objective if some function stands on it."""
        weights = self.spec.objective
        return float(weights.active_nodes) + float(weights.fixed_cost) * self.fixed_cost

    @cached_property
    def counts_active_nodes(self) -> bool:
        return bool(
            self.spec.objective.active_nodes or self.node_cost.any() or {"active_nodes", "fixed_cost"} & {*self.limits}
        )

    def transport(self, flow: Ints, arc: Ints) -> Floats:
        """What each flow adds to `transport` by taking its arc."""
        flows, network = self.flows, self.network
        return flows.rate[flow] * network.price[arc] + flows.downlink[flow] * network.price[network.opposite[arc]]

    @cached_property
    def most_instances(self) -> Ints:
        """How many instances of each function fit on each node that holds nothing else."""
        kinds: dict[tuple[tuple[str, int, int], ...], list[int]] = {}
        counts = np.zeros((len(self.spec.functions), self.network.size), np.int64)
        for node, resources in enumerate(self._most_resources):
            key = tuple((name, amount.numerator, amount.denominator) for name, amount in resources.items())
            kinds.setdefault(key, []).append(node)
        for nodes in kinds.values():
            for index, function in enumerate(self.spec.functions):
                counts[index, nodes] = _fitting(function, self._most_resources[nodes[0]])
        return counts

    @cached_property
    def hubs(self) -> Ints:
        """The nodes on which some central function fits, or at which a demand ends."""
        useful = self.most_instances[np.unique(self.members.function)].max(axis=0, initial=0) > 0
        useful |= not all(self.members.load)
        useful[self.flows.target[self.flows.is_leg]] = True
        return np.flatnonzero(useful & ~self.network.is_access)

    @cached_property
    def deployed(self) -> dict[int, int | None]:
        """Today's position of each deployed member: None where its node is gone."""
        members, index = self.members, self.network.index
        positions: dict[int, int | None] = {}
        for item in self.spec.deployed:
            for function, node in item.positions.items():
                if (item.name, function) in members.index:
                    positions[members.index[item.name, function]] = (
                        self.distributed if node is None else index.get(node)
                    )
            for function, hosts in item.hosts.items():
                role = members.roles.index.get((item.name, function))
                for site, host in hosts.items() if role is not None else ():
                    if role is not None and (member := members.by_site[role].get(index.get(site, -2))) is not None:
                        positions[member] = self.distributed if host == site else index.get(host)
        return positions

    def is_move(self, member: Ints, position: Ints) -> Bools:
        """Whether each position would be a move of its member. The two are broadcast together."""
        is_deployed = np.zeros(self.members.count, bool)
        is_deployed[list(self.deployed)] = True
        today = np.full(self.members.count, REJECTED)
        today[list(self.deployed)] = [REJECTED if at is None else at for at in self.deployed.values()]
        return np.asarray(is_deployed[member] & (today[member] != position))

    @cached_property
    def moves(self) -> Bools:
        """Members by positions: which would be a move."""
        return self.is_move(np.arange(self.members.count)[:, None], np.arange(self.distributed + 1))

    @cached_property
    def move_cost(self) -> Floats:
        return np.asarray(float(self.spec.objective.moves) * self.moves)

    @cached_property
    def objective_step(self) -> float:
        """A number of which every design's objective is a multiple; 0 if there is none."""
        spec, weights = self.spec, self.spec.objective
        if weights.max_link_load or (weights.transport and self.network.price.any()):
            return 0.0
        amounts = {
            weights.hops,
            weights.active_nodes,
            weights.moves,
            *(s.value or Fraction(0) for s in spec.slices),
            *(weights.fixed_cost * node.fixed_cost for node in spec.nodes if weights.fixed_cost and node.fixed_cost),
            *(weights.investment * module.price for module in spec.modules),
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


def _with_every_module(spec: Spec, node: Node) -> Mapping[str, Fraction]:
    resources = dict(node.resources)
    for module in (spec.module[name] for name in node.modules):
        for name, amount in module.resources.items():
            resources[name] = resources.get(name, 0) + module.at_most * amount
    return resources


def _fitting(function: Function, resources: Mapping[str, Fraction]) -> int:
    return min([_UNLIMITED, *(resources.get(name, 0) // need for name, need in function.needs.items() if need)])
