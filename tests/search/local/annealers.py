"""The compiled local search, driven move by move."""

import numpy as np

import nsdplang
from nsdplang.formulation.layout import from_design, to_design
from nsdplang.formulation.problem import Problem
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.annealing import Annealer, advance
from nsdplang.search.heuristics.local.layouts import layout_of, take_up
from nsdplang.search.heuristics.local.nearness import Nearness
from nsdplang.search.heuristics.local.operators.table import OPERATORS
from nsdplang.search.heuristics.local.search import STEPS_PER_WORK
from nsdplang.search.heuristics.local.state import State


def annealer_of(spec, design=None, seed=0, instance=None):
    """With the design taken up, or else with every chain inserted once."""
    instance = instance or Instance(Problem(spec))
    annealer = Annealer(State(instance, seed), Nearness(instance))
    annealer.scale = instance.accounts.usual_price[0]
    annealer.state.steering.reset(1000 * annealer.scale)
    if design is None:
        annealer.move.queue_all()
        advance(annealer, 10**12)
    else:
        assert take_up(annealer.state, from_design(instance.problem, design))
        advance(annealer, 0)
    return annealer


def descend(annealer, work, operators=OPERATORS):
    """The best objective after so much work with these operators, at no temperature."""
    annealer.shares[~np.isin(OPERATORS, operators)] = 0
    advance(annealer, work * STEPS_PER_WORK)
    return annealer.best_cost


def best_design(annealer):
    instance = annealer.state.instance
    return to_design(instance.problem, layout_of(instance, annealer.best))


def design_under(text, rules):
    """The best design of a spec that these further statements hold back."""
    return nsdplang.solve(nsdplang.loads(f"{text}\n{rules}"), method="direct", threads=1).design
