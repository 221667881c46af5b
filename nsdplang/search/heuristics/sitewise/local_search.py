"""Local search as a strategy: the kinds of moves share the work by what they have gained of late."""

from collections.abc import Callable
from random import Random

from nsdplang.search.heuristics.sitewise.incumbent import Incumbent
from nsdplang.search.heuristics.sitewise.moves import Moves
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strategy import Context, Steps

_STEP = 40.0  # work
_MEMORY = 500.0  # work
_CURIOSITY = 0.05  # the share of a kind of move that gains nothing, against the best kind's
_PATIENCE = 40  # moves for each chain that gain nothing, after which the search ends


class RuinAndRecreate:
    def __init__(self, incumbent: Incumbent, advice: Callable[[], Advice | None]) -> None:
        self._incumbent, self._advice = incumbent, advice
        self.gained = 0.0

    def improve(self, context: Context) -> Steps:
        incumbent, chains = self._incumbent, self._incumbent.chains
        moves = Moves(chains, incumbent.pools, Random(context.seed)).all
        spent, rates, failures = [1.0] * len(moves), [0.0] * len(moves), 0
        while (working := incumbent.current) and chains.home and failures < _PATIENCE * len(chains.all):
            if advice := self._advice():
                working.insertion.heed(advice)
            work = 0.0
            while work < _STEP:
                index, before = min(range(len(moves)), key=spent.__getitem__), working.score()
                moves[index](working)
                after, own = working.score(), 0.05 + working.work()
                gain = before.cost - after.cost if before.is_design else working.unit * (after < before)
                rates[index] += min(own / _MEMORY, 0.2) * (gain / own - rates[index])
                spent[index] += own / (_CURIOSITY + max(rates[index], 0) / max(*rates, 1e-300))
                self.gained += gain
                work, failures = work + own, 0 if gain > 1e-9 * abs(before.cost) else failures + 1
            yield incumbent.report(work)
        yield incumbent.report(0, at_once=True)
