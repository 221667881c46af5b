"""The strategies for large networks, driven on small ones where the brute force knows the answer."""

import math
from functools import partial
from itertools import islice, takewhile

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.formulation.layout import to_design
from nsdplang.search.bounding.all_options import list_all_options
from nsdplang.search.bounding.lagrangian.bound import LagrangianBound
from nsdplang.search.heuristics.sitewise.construction import Construction
from nsdplang.search.heuristics.sitewise.incumbent import Incumbent
from nsdplang.search.heuristics.sitewise.local_search import RuinAndRecreate
from nsdplang.search.heuristics.sitewise.neighbourhoods import Neighbourhoods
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
    bound = LagrangianBound(chains)
    take(takewhile(lambda _: bound.advice is None, bound.climb(context)))
    take(turns.taking(partial(list_all_options, chains, lambda states: iter(()), turns))(context))
    sources = [evidence.source for evidence in context.ledger.evidence]
    assert any("prices" in source for source in sources)
    assert context.ledger.bound <= (math.inf if optimum is None else optimum + 1e-6)
    return bound.advice


def check_designs(spec, optimum, advice):
    """After every kind of move, the draft is a design that the verifier passes and values as the draft does."""
    context = context_of(spec)
    chains, turns = Chains(context.problem), Turns()
    incumbent = Incumbent(chains, context.ledger)
    construction = Construction(incumbent)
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


@pytest.mark.parametrize("make", SPECS)
@settings(max_examples=5)
@given(seeds)
def test_bounds_and_designs_hold_against_the_brute_force(make, seed):
    spec = make(seed)
    optimum = brute_force(spec)[0]
    check_designs(spec, optimum, advice=check_bounds(spec, optimum))


def test_chains_that_are_tied_to_one_host_go_in_before_heavier_ones_fill_it():
    spec = nsdplang.loads("""
        access site[1..2] { cpu = 8, price.cpu = 10 }
        core near { cpu = 2, price.cpu = 1 }
        core far { cpu = 8, price.cpu = 2 }
        app cloud
        link site[1..2], far, cloud <-> near { delay = 1 ms }
        link far <-> cloud { delay = 1 ms }
        data upf { cpu = 2, capacity = 10 Gbps }
        chain upf
        slice heavy { demand site[1..2] -> cloud { rate = 2 Gbps } }
        slice tied { demand site[1..2] -> cloud { rate = 1 Mbps } }
        spread upf of heavy
        spread upf of tied { at_most = 1 }
        isolate heavy from tied
        minimize cost + 0.001 * hops
    """)
    context = context_of(spec)
    take(Construction(Incumbent(Chains(context.problem), context.ledger)).greedily(context))
    assert measure(spec, context.ledger.design).objective == pytest.approx(6.01)
