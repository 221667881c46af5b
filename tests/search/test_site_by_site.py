"""The strategies for large networks, driven on small ones where the brute force knows the answer."""

import math
from functools import partial
from itertools import islice

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.formulation.layout import to_design
from nsdplang.search.bounding.all_options import list_all_options
from nsdplang.search.bounding.lagrangian.bound import LagrangianBound
from nsdplang.search.bounding.lagrangian.rounds import rounds
from nsdplang.search.heuristics.sitewise.construction import Construction
from nsdplang.search.heuristics.sitewise.incumbent import Incumbent
from nsdplang.search.heuristics.sitewise.local_search import RuinAndRecreate
from nsdplang.search.heuristics.sitewise.neighbourhoods import Neighbourhoods
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chains
from nsdplang.search.turns import Turns
from nsdplang.verifier import measure
from tests.properties.brute_force import brute_force
from tests.properties.hard_specs import FLAVOURS
from tests.properties.operator_specs import operator_spec
from tests.properties.random_specs import seeds, small_spec
from tests.search.strategies import context_of

SPECS = (small_spec, operator_spec, *FLAVOURS)


def take(steps, count=None):
    for _ in islice(steps, count):
        pass


def check_bounds(spec, optimum):
    context = context_of(spec)
    chains, turns = Chains(context.problem), Turns()
    take(LagrangianBound(chains).climb(context), 650)
    take(turns.taking(partial(list_all_options, chains, lambda states: iter(()), turns))(context))
    sources = [evidence.source for evidence in context.ledger.evidence]
    assert any("prices" in source for source in sources)
    assert context.ledger.bound <= (math.inf if optimum is None else optimum + 1e-6)


def first_advice(chains):
    return next((news for news in rounds(chains) if isinstance(news, Advice)), None)


def check_designs(spec, optimum):
    """After every kind of move, the draft is a design that the verifier passes and values as the draft does."""
    context = context_of(spec)
    chains, turns = Chains(context.problem), Turns()
    incumbent = Incumbent(chains, context.ledger)
    construction, advice = Construction(incumbent), first_advice(chains)
    searches = (
        construction.greedily,
        partial(construction.by_advice, advice) if advice else construction.greedily,
        turns.taking(Neighbourhoods(incumbent, lambda: advice, turns).search),
        RuinAndRecreate(incumbent, lambda: advice).improve,
    )
    for search, steps in zip(searches, (None, None, 2, 2), strict=True):
        take(search(context), steps)
        if (score := incumbent.current.score()).is_design:
            design = to_design(context.problem, incumbent.current.draft.layout())
            violations = nsdplang.verify(spec, design)
            assert not violations or spec.network_function_limit, violations
            is_blind = spec.objective.max_link_load or any(d.rate < 1 for s in spec.slices for d in s.demands)
            if not violations and not is_blind:
                assert optimum - 1e-6 <= measure(spec, design).objective <= score.cost * (1 + 1e-9) + 1e-6
    return context.ledger.design is not None


@pytest.mark.parametrize("make", SPECS)
@settings(max_examples=5)
@given(seeds)
def test_bounds_and_designs_hold_against_the_brute_force(make, seed):
    spec = make(seed)
    optimum = brute_force(spec)[0]
    check_bounds(spec, optimum)
    check_designs(spec, optimum)
