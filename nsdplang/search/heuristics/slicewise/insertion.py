"""Placing and routing one slice at little extra cost, given the others."""

import numpy as np

from nsdplang.formulation.flows import TERMINAL
from nsdplang.formulation.problem import REJECTED
from nsdplang.search.heuristics.slicewise.draft import Draft
from nsdplang.search.paths.prices import Price
from nsdplang.sparse.model import Bools, Floats, Ints

_MOST_ATTEMPTS = 12


class Insertion:
    """The chain takes its cheapest positions as a shortest path; control functions follow one by one.

    Where a node overflows or a flow finds no path, that choice is struck out and the slice tries again.
    Costs are arrays over a member's own allowed positions.
    """

    def __init__(self, draft: Draft, allowed: Bools, prices: list[Price], hop_cost: float) -> None:
        self._draft, self._problem, self._prices, self._hop_cost = draft, draft.problem, prices, hop_cost
        problem = draft.problem
        self._allowed = allowed
        self._options = [np.flatnonzero(row) for row in allowed]
        self._nodes = allowed[:, :-1] | problem.is_origin & allowed[:, -1:]
        self._bundles_of: list[list[int]] = [[] for _ in problem.optional]
        for index, bundle in enumerate(problem.flows.bundles):
            self._bundles_of[bundle.slice].append(index)

    def insert(self, index: int, bias: Floats) -> bool:
        """Try to admit a slice. `bias` is added to the cost of each position, to vary the outcome."""
        draft, own = self._draft, self._problem.members.of_slice[index].tolist()
        extra = {member: draft.tally.extra_instances(member, self._nodes[member]) for member in own}
        room = draft.tally.room()
        costs = {member: self._own_costs(member, extra[member], room) + bias[self._options[member]] for member in own}
        links = self._link_costs(index)
        for _ in range(_MOST_ATTEMPTS):
            choice = self._choose(index, costs, links, extra, room)
            if choice is None:
                return False
            if len(choice) < len(own):
                continue
            for member in own:
                draft.move(member, int(self._options[member][choice[member]]))
            draft.router.aim(draft.positions)
            stuck = draft.router.route(draft.flows_of[index])
            if stuck is None:
                draft.admitted[index] = True
                return True
            draft.remove(index)
            bundle = self._problem.flows.bundles[self._problem.flows.bundle[stuck]]
            links[self._problem.flows.bundle[stuck]][choice.get(bundle.sender, 0), choice.get(bundle.receiver, 0)] = (
                np.inf
            )
            if not bundle.is_leg:
                # The chain is chosen blind to control flows, so the control function gives way.
                member = max(bundle.sender, bundle.receiver)
                costs[member][choice[member]] = np.inf
        return False

    def _own_costs(self, member: int, extra: Ints, room: Floats) -> Floats:
        problem, draft, members = self._problem, self._draft, self._problem.members
        function = members.function[member]
        by_node = extra * problem.instance_cost[function]
        if weight := problem.spec.objective.active_nodes:
            by_node += float(weight) / len(members.of_slice[members.slice[member]]) * ~draft.tally.copies.any(axis=0)
        by_node[(extra[:, None] * problem.needs[function] > room).any(axis=1)] = np.inf
        costs = np.append(by_node, by_node[problem.is_origin[member]].sum()) + problem.move_cost[member]
        costs[:-1][draft.tally.copies[members.separated[members.slice[member]]].any(axis=0)] = np.inf
        everywhere = np.arange(len(costs))
        for other in draft.positions[members.same_nf[members.same_nf[:, 0] == member, 1]]:
            costs[(everywhere != other) & (other != REJECTED)] = np.inf
        for other in draft.positions[members.same_side[members.same_side[:, 0] == member, 1]]:
            apart = problem.distributed
            costs[((everywhere == apart) != (other == apart)) & (other != REJECTED)] = np.inf
        return np.asarray(costs[self._options[member]])

    def _link_costs(self, index: int) -> dict[int, Floats]:
        """Hop costs of each bundle, with the legs struck out that no longer fit a node's arcs."""
        network, flows = self._problem.network, self._problem.flows
        left = np.array(self._draft.router.left)
        links = {}
        for number in self._bundles_of[index]:
            price, bundle = self._prices[number], flows.bundles[number]
            links[number] = table = price.hops * self._hop_cost
            rates = flows.rate[bundle.flows]
            if bundle.is_leg and (least := rates.min()) > 0:
                usable = np.floor(left / least) * least if least == rates.max() else left * (left >= least)
                out, into = (
                    np.append(np.bincount(ends, usable, network.size), np.inf) < rates.sum() * (1 - 1e-9)
                    for ends in (network.tail, network.head)
                )
                moves = price.senders[:, None] != price.receivers
                moves &= price.hops >= len(rates)  # not where some flows are at their target already
                table[moves & (out[price.senders, None] | into[price.receivers])] = np.inf
        return links

    def _choose(
        self,
        index: int,
        costs: dict[int, Floats],
        links: dict[int, Floats],
        extra: dict[int, Ints],
        room: Floats,
    ) -> dict[int, int] | None:
        """An option for each member; for only some if a choice was struck out; None if there is no way."""
        problem, bundles = self._problem, self._problem.flows.bundles
        chosen = self._cheapest_chain(costs, {number: links[number] for number in links if bundles[number].is_leg})
        if chosen is None:
            return None
        choice: dict[int, int] = {}
        room = room.copy()
        for member in problem.members.of_slice[index].tolist():
            options, needs = self._options[member], problem.needs[problem.members.function[member]]
            if member not in chosen:
                total = costs[member] + np.where(
                    (extra[member][options, None] * needs > room[options]).any(1), np.inf, 0
                )
                for number, table in links.items():
                    if bundles[number].sender == member and bundles[number].receiver in choice:
                        total += table[:, choice[bundles[number].receiver]]
                    elif bundles[number].receiver == member and bundles[number].sender in choice:
                        total += table[choice[bundles[number].sender]]
                if total.min(initial=np.inf) == np.inf:
                    return self._strike_a_partner(member, chosen, costs, links)
                chosen[member] = int(total.argmin())
            nodes = problem.nodes_of(member, int(options[chosen[member]]))
            room[nodes] -= extra[member][nodes, None] * needs
            if (room[nodes] < 0).any():
                costs[member][chosen[member]] = np.inf
                return {}
            choice[member] = chosen[member]
        return choice

    def _strike_a_partner(
        self, member: int, chosen: dict[int, int], costs: dict[int, Floats], links: dict[int, Floats]
    ) -> dict[int, int] | None:
        """A control function found no node: move the first member that it is connected with."""
        bundles = self._problem.flows.bundles
        pairs = [{bundles[number].sender, bundles[number].receiver} for number in links]
        partner = next((other for other in chosen if {member, other} in pairs), next(iter(chosen), None))
        if partner is None or not np.isfinite(costs[member]).any():
            return None
        costs[partner][chosen[partner]] = np.inf
        return {}

    def _cheapest_chain(self, costs: dict[int, Floats], legs: dict[int, Floats]) -> dict[int, int] | None:
        bundles = self._problem.flows.bundles
        best, came_from = np.zeros(1), []
        for number, table in legs.items():
            if not table.size:
                return None
            through = best[:, None] + table
            came_from.append(through.argmin(axis=0))
            best = through.min(axis=0) + costs.get(bundles[number].receiver, 0)
        if best[0] == np.inf:
            return None
        chosen, option = {}, 0
        for number, before in zip(reversed(legs), reversed(came_from), strict=True):
            option = int(before[option])
            if bundles[number].sender != TERMINAL:
                chosen[bundles[number].sender] = option
        return dict(sorted(chosen.items()))
