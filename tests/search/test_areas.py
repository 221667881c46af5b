"""Solving one area at a time, with all else folded into constants."""

import pytest

import nsdplang
from nsdplang.generator import generate_with_witness
from nsdplang.search.heuristics import areas
from nsdplang.search.strategy import WAITING
from tests.search.strategies import context_of, finish


def two_towns(limit):
    """Each site is better served by its own town's cheap node than by the dear one in the middle."""
    return nsdplang.loads(f"""
        access east, west
        core east_edge, west_edge {{ cpu = 4, price.cpu = 1 }}
        core middle {{ cpu = 4, price.cpu = 5 }}
        app cloud
        link east <-> east_edge {{ delay = 1 ms }}
        link west <-> west_edge {{ delay = 1 ms }}
        link east_edge, west_edge, cloud <-> middle {{ delay = 1 ms }}
        data upf {{ cpu = 1, capacity = 1 Gbps }}
        chain upf
        slice video {{ demand east, west -> cloud {{ rate = 1 Gbps }} }}
        spread upf
        minimize cost
        {limit}
    """)


@pytest.mark.parametrize(("limit", "objective"), [("", 2), ("limit active_nodes = 1", 10)])
def test_areas_of_one_chain_improve_what_the_fixed_rest_allows(monkeypatch, limit, objective):
    monkeypatch.setattr(areas, "AREAS", areas.AREAS._replace(first_chains=1, most_chains=1))
    spec = two_towns(limit)
    model = nsdplang.compile(spec)
    context = context_of(spec)
    context.ledger.offer(nsdplang.solve(model.fix(model.columns["host"].where(node="middle"), 1)).design)
    assert context.ledger.objective == 10
    finish(areas.solve_areas(context))
    assert context.ledger.objective == objective
    assert not any(evidence.by_solver for evidence in context.ledger.evidence)


def test_it_improves_an_operators_plain_design():
    spec, witness = generate_with_witness(30, 3, None, 0, 0.5, 0.3, operator=True, modules=True, protection=0.4)
    context = context_of(spec)
    assert context.ledger.offer(witness)
    before = context.ledger.objective
    for _ in areas.solve_areas(context):
        if context.ledger.objective < before:
            break
    assert context.ledger.objective < before


def test_it_waits_for_a_design():
    assert next(areas.solve_areas(context_of(two_towns("")))) is WAITING
