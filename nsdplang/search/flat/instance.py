"""All that is fixed during a search."""

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.jit.arrays import Arrays, Floats2, Ints2
from nsdplang.jit.lists import Lists
from nsdplang.search.flat.accounts import Accounts
from nsdplang.search.flat.catalogue import Catalogue
from nsdplang.search.flat.demand import Chains, Flows, Members
from nsdplang.search.flat.distances import Distances
from nsdplang.search.flat.domains import narrow_and_rank
from nsdplang.search.flat.exact_sums import on_one_grid
from nsdplang.search.flat.graph import Graph
from nsdplang.search.flat.reach import Reach
from nsdplang.search.flat.rules import Rules
from nsdplang.sparse.model import Floats, Ints


class Instance(Arrays):
    graph: Graph
    distances: Distances
    members: Members
    flows: Flows
    chains: Chains
    rules: Rules
    accounts: Accounts
    shortlists: Ints2  # by slot: the hubs that lie best on its way, padded with -1
    parts: Ints  # by slice: how many members and flows it has
    needs: Floats2  # by function and resource
    resources: Floats2  # by node and resource, before anything is bought
    bandwidth: Floats  # by arc, before anything is bought, and less what a limit on the load keeps free
    stated_bandwidth: Floats  # by arc, of which `max_link_load` is a share
    node_kits: Catalogue
    link_kits: Catalogue

    def __init__(self, problem: Problem, owned: Ints | None = None) -> None:
        """`owned` is, by offer, the modules that are there already. They are free, and count towards `at_most`."""
        self.problem = problem
        self.graph = Graph(problem)
        self.distances = Distances.of(self.graph, any(item.protected for item in problem.spec.slices))
        self.members = Members(problem, self.graph)
        self.flows = Flows(problem)
        self.chains = Chains(problem, self.graph, self.members, self.flows)
        self.rules = Rules(problem)
        self.accounts = Accounts(problem)
        self.shortlists = narrow_and_rank(
            Reach(self.graph, self.chains, self.distances.table), self.members, self.accounts
        )
        self.parts = np.bincount(np.r_[self.members.slice, self.flows.slice], minlength=len(problem.optional))
        most_instances = np.ceil(self.members.load.max(axis=1, initial=0))
        self.most_used = most_instances @ problem.needs[self.members.function[self.members.of_entry]]  # by resource
        self.needs = np.transpose([on_one_grid(*pair) for pair in zip(problem.needs.T, self.most_used, strict=True)])
        self.stated_bandwidth = problem.network.stated
        self._equip(np.zeros(problem.offers.count, np.int64) if owned is None else owned)

    def _equip(self, owned: Ints) -> None:
        problem, offers, graph = self.problem, self.problem.offers, self.graph
        self.for_sale = for_sale = offers.at_most - owned
        prices = self.accounts.module
        for_nodes, for_links = np.flatnonzero(offers.is_node), np.flatnonzero(~offers.is_node)

        self.resources = problem.installed.copy()
        np.add.at(self.resources, offers.place[for_nodes], (owned[:, None] * offers.resources)[for_nodes])
        by_node = Lists(offers.place[for_nodes], for_nodes, problem.network.size)
        self.node_kits = Catalogue(offers, for_sale, by_node, offers.resources, prices, self.most_used)

        link = graph.link[offers.place[for_links]]
        added = np.bincount(link, (owned * offers.bandwidth)[for_links], len(graph.is_safe))
        self.bandwidth = problem.network.installed + added[graph.link]
        need = np.array([self.flows.most_carried])
        by_link = Lists(link, for_links, len(graph.is_safe))
        self.link_kits = Catalogue(offers, for_sale, by_link, offers.bandwidth[:, None], prices, need)
