"""A few states for each step of a chain, and the search over all states that finds them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nsdplang.search.strands.legs import Legs
from nsdplang.sparse.model import Bools, Floats, Ints


class Menu(NamedTuple):
    states: Ints  # of all steps, one after another
    steps: list[slice]  # where each step's are
    ends: Floats  # by entry: the cost of the leg from the origins, or to the targets, or both
    links: list[Floats]  # the costs of the legs between neighbouring steps

    def of_step(self, step: int) -> Ints:
        return self.states[self.steps[step]]

    def cheapest(self, prices: Floats) -> list[int] | None:
        """An entry for each step, given a price for each entry; None if no way is finite."""
        prices = prices + self.ends
        best = [prices[self.steps[0]]]
        for link, step in zip(self.links, self.steps[1:], strict=True):
            best.append((link + best[-1][:, None]).min(axis=0) + prices[step])
        at = int(best[-1].argmin())
        if best[-1][at] == np.inf:
            return None
        entries = [at + self.steps[-1].start]
        for leg in reversed(range(len(self.links))):
            at = int((self.links[leg][:, at] + best[leg]).argmin())
            entries.append(at + self.steps[leg].start)
        return entries[::-1]

    def ways(self, prices: Floats, count: int, slack: float = np.inf) -> tuple[Ints, Floats]:
        """The cheapest ways, up to so many and so far above the best: their entries by step, and their legs' costs."""
        priced = prices + self.ends
        to_go = [priced[self.steps[-1]]]
        for link, step in zip(self.links[::-1], self.steps[-2::-1], strict=True):
            to_go.insert(0, (link + to_go[0]).min(axis=1) + priced[step])
        ceiling = min(to_go[0].min() + slack, 1e300)
        entries, paid = np.empty((1, 0), np.int64), np.zeros(1)
        for number, step in enumerate(self.steps):
            legs = self.links[number - 1][entries[:, -1] - self.steps[number - 1].start] if number else 0.0
            reached = np.broadcast_to(paid[:, None] + legs, (len(paid), step.stop - step.start))
            total = (reached + to_go[number]).ravel()
            kept = np.flatnonzero(total <= ceiling)
            way, at = np.divmod(_fewest(kept, total[kept], count), step.stop - step.start)
            entries, paid = np.c_[entries[way], at + step.start], reached[way, at] + priced[at + step.start]
        return entries, paid - prices[entries].sum(axis=1)


def menu_of(legs: Legs, states: Sequence[Ints]) -> Menu:
    """`states` are each step's, in ascending order. There is at least one step, and none is empty."""
    bounds = np.cumsum([0, *map(len, states)]).tolist()
    steps = [slice(*pair) for pair in pairwise(bounds)]
    ends = np.zeros(bounds[-1])
    ends[steps[0]] += legs.leaving[0, states[0]]
    ends[steps[-1]] += legs.to_go[-1, states[-1]]
    links = [legs.between(step, states[step - 1], states[step]) for step in range(1, len(states))]
    return Menu(np.concatenate(states), steps, ends, links)


class Ranking(NamedTuple):
    """For each step, states and the cost of the cheapest chain through each."""

    states: list[Ints]
    costs: list[Floats]
    is_complete: bool  # no state was dropped for the width

    def best(self, count: int) -> list[Ints]:
        return [_fewest(states, costs, count) for states, costs in zip(self.states, self.costs, strict=True)]


def rank_states(legs: Legs, prices: Floats, ceiling: float = np.inf, width: int | None = None) -> Ranking | None:
    """Every state on a chain that costs less than the ceiling, given prices by step and state; None if there is none.

    With a `width` this is a beam search, which keeps so many states a step and may miss the cheapest chain.
    """
    least = prices.min(axis=1)
    if least.max() == np.inf:
        return None
    ahead = legs.to_go[1:] + (least.sum() - least.cumsum())[:, None]
    home, is_complete = prices.shape[1] - 1, True
    states: list[Ints] = []
    reached: list[Floats] = []
    links: list[Floats] = []
    for step, own in enumerate(prices):
        if not step:
            stops, cost = np.arange(home + 1), legs.leaving[0] + own
        elif len(states[-1]) == 1 and states[-1][0] == home:
            stops, link = np.arange(home + 1), legs.leaving[step, None]
            cost = link[0] + own + reached[-1][0]
        else:
            # By the triangle inequality, no leg is cheaper than the difference of its ends' distances from the origins.
            direct = legs.from_origins[step]
            arrival = np.maximum(reached[-1].min(), (reached[-1] - direct[states[-1]]).min() + direct * (1 - 1e-12))
            stops = np.flatnonzero(own + ahead[step] + arrival < ceiling)
            link = legs.between(step, states[-1], stops)
            cost = (link + reached[-1][:, None]).min(axis=0, initial=np.inf) + own[stops]
        total = cost + ahead[step, stops]
        kept = np.flatnonzero(total < ceiling)
        if width is not None and len(kept) > width:
            is_complete = False
            kept = _fewest(kept, total[kept], width, always=len(stops) - 1 if len(stops) and stops[-1] == home else -1)
        if not len(kept):
            return None
        states.append(stops[kept])
        reached.append(cost[kept])
        if step:
            links.append(link[:, kept])

    remaining = legs.to_go[-1, states[-1]]
    costs = [reached[-1] + remaining]
    for step in reversed(range(len(links))):
        remaining = (links[step] + (remaining + prices[step + 1, states[step + 1]])).min(axis=1)
        costs.append(reached[step] + remaining)
    useful = [own < ceiling for own in costs[::-1]]
    if not all(own.any() for own in useful):
        return None
    states, costs = ([own[mask] for own, mask in zip(part, useful, strict=True)] for part in (states, costs[::-1]))
    return Ranking(states, costs, is_complete)


def _fewest(states: Ints, costs: Floats, count: int, always: int = -1) -> Ints:
    """The cheapest states, in their order."""
    if len(states) <= count:
        return states
    keep: Bools = states == always
    keep[np.argpartition(costs, count - 1)[:count]] = True
    return states[keep]
