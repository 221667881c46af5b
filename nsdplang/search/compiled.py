"""The strategies that run compiled code, and what they share. Importing this imports Numba."""

import math
from dataclasses import replace
from functools import partial

from nsdplang.jit.kernels import prepare
from nsdplang.ledger import clock
from nsdplang.search.bounding.investment import Floor
from nsdplang.search.bounding.lagrangian.bound import raise_bound
from nsdplang.search.bounding.lagrangian.core import solve_all_options, solve_core
from nsdplang.search.bounding.lagrangian.dive import dive
from nsdplang.search.bounding.lagrangian.guidance import guide_of
from nsdplang.search.bounding.lagrangian.parameters import MODELS
from nsdplang.search.bounding.lagrangian.regions import settle_regions
from nsdplang.search.bounding.lagrangian.relaxation import Relaxation
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.search.flat.guide import Guide
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.cycles import Cycles
from nsdplang.search.heuristics.local.nearness import Nearness
from nsdplang.search.heuristics.local.parameters import SCHEDULE
from nsdplang.search.heuristics.local.search import LocalSearch
from nsdplang.search.strategy import Context, Steps, Task
from nsdplang.sparse.model import Ints


class CompiledSearch:
    """`construct` comes first. The steps that use the relaxation follow each other in the order of this class."""

    def __init__(self, context: Context) -> None:
        prepare(clock.compiling)
        self.instance = Instance(context.problem)
        self._nearness = Nearness(self.instance)
        self._has_start = context.ledger.progress().search.design_by == "start"
        self._constructed: LocalSearch | None = None
        self._cycles: Cycles | None = None
        self._guide: Guide | None = None
        self._relaxation: Relaxation

    @property
    def has_stalled(self) -> bool:
        return self._cycles is not None and self._cycles.has_stalled

    @property
    def has_annealed(self) -> bool:
        return self._cycles is not None and self._cycles.ended >= 2

    def construct(self, context: Context) -> Steps:
        self._constructed = search = self._search(context)
        yield len(self.instance.flows.slice) / 50
        if context.ledger.design is not None:
            yield from search.take_up_best()
        else:
            yield from search.build()
            yield from search.repair(self._cycles_of(search, context).shortest)

    def improve(self, context: Context) -> Steps:
        assert self._constructed is not None
        self._cycles = self._cycles_of(self._constructed, context)
        yield from self._cycles.run(may_rebuild=not self._has_start)

    def improve_again(self, context: Context) -> Steps:
        """With another seed, for a further core."""
        search = self._search(replace(context, seed=context.seed + 1))
        yield from search.build() if context.ledger.design is None else search.take_up_best()
        yield from self._cycles_of(search, context).run(may_rebuild=False)

    def relax(self, floors: list[Floor], context: Context) -> Steps:
        usual_cost = context.ledger.objective
        if not 0 < usual_cost < math.inf:
            usual_cost = self.instance.accounts.usual_price[OBJECTIVE] * self.instance.chains.count
        self._relaxation = Relaxation(self.instance, usual_cost, floors)

        def follow_progress() -> None:
            self._guide = guide_of(self._relaxation)
            self._relaxation.usual_cost = min(usual_cost, context.ledger.objective) or usual_cost

        yield from raise_bound(self._relaxation, context.ledger, follow_progress)

    def settle_regions(self, context: Context) -> Steps:
        yield from settle_regions(self._relaxation, context)

    def solve_all_options(self, context: Context) -> Steps:
        if self._has_hosts:
            yield from solve_all_options(self._relaxation, partial(self._realise, context), context)

    def dive(self, context: Context) -> Steps:
        if self._has_hosts:
            yield from dive(self._relaxation, MODELS.core_chains)
            hosts = yield from solve_core(self._relaxation, context)
            yield from self._realise(context, guide_of(self._relaxation).hosts if hosts is None else hosts)

    @property
    def _has_hosts(self) -> bool:
        return bool(self._nearness.has_choice.any()) and self._relaxation.value < math.inf

    def _realise(self, context: Context, hosts: Ints) -> Task[None]:
        search = self._search(context)
        search.follow(self._guide)
        yield from search.build(hosts)
        cycles = self._cycles_of(search, context)
        yield from cycles.anneal(SCHEDULE.polishing * cycles.shortest, SCHEDULE.first_temperature)

    def _search(self, context: Context) -> LocalSearch:
        return LocalSearch(self.instance, self._nearness, context)

    def _cycles_of(self, search: LocalSearch, context: Context) -> Cycles:
        return Cycles(self.instance, search, lambda: self._guide, context)
