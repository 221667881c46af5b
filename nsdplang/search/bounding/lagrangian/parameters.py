"""The Lagrangian relaxation's parameters. Compiled code takes them as constants."""

from typing import NamedTuple


class AscentParameters(NamedTuple):
    steps_per_round: int = 40  # subgradient steps between two pricings
    first_step_size: float = 0.05  # of a multiplier's usual size
    step_decay: float = 0.9  # from round to round
    last_step_size: float = 0.001
    settling: float = 0.7  # share by which the step size falls within a round, so that calm multipliers are priced
    momentum: float = 0.9  # weight of the earlier subgradients
    noise_floor: float = 0.05  # a subgradient that stays below this moves its multiplier less than a full step
    capacity_step: float = 0.3  # of a step, for a node's or link's multiplier, which many chains answer at once
    usage_memory: float = 0.98  # weight of the earlier steps in an option's usage
    kept_options: int = 6  # of each chain's cheapest at a pricing, beside those that it has used
    least_usage: float = 0.01  # of an option that counts as used
    shortlist: int = 12  # hubs of each step that a partial pricing searches
    partial_pricings: int = 2  # between two that search all hubs
    opening_rounds: int = 8  # after each of which the steps shrink, whatever it gains
    most_rounds: int = 150
    report_ratio: float = 0.4  # the heuristics get a new guide each time that the steps have shrunk by this
    early_report_pairs: int = (
        10_000_000  # of a member and a host: beyond this, rounds are slow, and the first guide is early
    )
    steady_gain: float = 0.3  # of the value, times the step size: while three rounds gain more, the steps do not shrink
    new_options: int = 4  # that one pricing adds to a chain at most
    near_best: float = 0.02  # of a chain's usual cost: options within this of its best are added


class ModelParameters(NamedTuple):
    """Of the small models that go to the solver. Work is in the strategies' units."""

    region_hosts: int = 16  # a function is settled by regions if its slots usually have no more hosts
    region_options: int = 6_000  # in one region
    region_work: float = 300
    dear_option: float = 20  # times a chain's usual cost: a region takes what costs more above the best as this much
    all_options: int = 15_000  # up to here, all options that a better design can have make one model
    first_roots: float = 20  # its work at first, and in the end, against that of its root
    last_roots: float = 300
    core_options: int = 1_500  # beyond one for each chain
    core_reach: float = 0.3  # of a chain's usual cost: the reduced cost up to which options are sought
    core_choice: int = 15  # times the core's size: with more of those, it takes only options that are listed
    core_slack: float = 0.3  # the share of a node's or pool's slack that counts against an option
    core_usage: float = 0.03  # options that were used this much are always in the core
    core_nodes: int = 20  # of branch and bound
    core_gap: float = 1e-3
    core_chains: int = 150  # that the dive leaves free
    dive_rounds: int = 20
    dive_step_size: float = 0.01
    dive_size_weight: float = 0.1  # of the logarithm of a chain's load, beside its best option's usage


ASCENT = AscentParameters()
MODELS = ModelParameters()
