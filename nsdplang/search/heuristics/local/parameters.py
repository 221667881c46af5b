"""The local search's parameters. Compiled code takes them as constants."""

from typing import NamedTuple


class MoveParameters(NamedTuple):
    hubs_per_step: int = 3  # candidate hosts that each step of a chain brings in
    options_tried: int = 3  # options of a chain that are routed, where links make the first dearer than estimated
    full_scan_share: float = 0.05  # of the moves that look at every hub or flow, and not only at the likely ones
    shut_pool_cost: float = 0.3  # of an instance, for joining a pool that the relaxation does not use
    near_hubs: int = 32  # that are listed for each site
    near_sites: int = 1000  # that are listed for each hub
    few: int = 12  # the most chains or flows that a small move removes
    many: int = 600  # the most that opening a node or adding a module draws in


class AnnealingParameters(NamedTuple):
    """Costs are in a demand's usual cost. A share is of the moves, and `Steering` says what each kind does."""

    linear_share: float = 0.4
    noisy_share: float = 0.55
    site_bias_share: float = 0.2
    guided_share: float = 0.85
    whole_chains_share: float = 0.75
    repair_share: float = 0.5  # that start at a violation or a missing chain, while there is one
    peak_drop: float = 0.3  # of `max_link_load`: the most by which a move aims below it
    spare_reward: float = 0.3  # it fades out towards the end of a cycle
    settling_share: float = 0.3  # of the changes of equipment, that small moves may make up for
    settling_moves: int = 10  # that gain nothing in a row, after which such a change is judged
    settling_gain: float = 0.2  # that each of those is expected to bring. A change that is further behind is given up
    greatest_credit: float = 100  # that one move earns its operator
    penalty_rise: float = 1e-4  # share by which the penalty rises after a move that leaves a violation, at first
    least_penalty: float = 0.1
    greatest_penalty: float = 1e7
    weight_rise: float = 0.05  # share by which a limit's multiplier rises after a move that breaks it
    weight_fall: float = 0.002  # and falls after one that keeps it


class ScheduleParameters(NamedTuple):
    """Work is in the strategies' units, and temperatures are shares of a demand's usual cost."""

    batch: float = 40  # work between two looks at the ledger
    first_cycle: float = 0.5  # work for each demand
    growth: float = 2.0  # from one cycle's work to the next's
    first_temperature: float = 0.2
    last_temperature: float = 0.02
    polishing: float = 4  # times the first cycle: the work on a solution that was built from a model's answer
    hot_temperature: float = 0.5  # of every other cycle
    hot_cycle: float = 6  # work for each demand, below which no cycle is hot
    patience: float = 6  # times the work up to the last gain: then the search has stalled
    least_gain: float = 1e-4  # of the objective, in a cycle
    rebuilding_gap: float = 0.05  # the gap beyond which a guide's hosts make a better start than the best design
    memory: float = 0.98  # weight of the earlier batches in an operator's gains
    least_share: float = 0.2  # of the work, for an operator that gains nothing, against the best one's
    verifying_share: float = 0.07  # of the work
    last_seconds: float = 0.4  # before the time limit, in which every gain is verified at once
    least_scale: float = 0.01  # of a usual price: a demand's usual cost where designs cost next to nothing
    feasible_penalty: float = 30  # times that cost, at the start of a cycle
    relief: float = 1e-4  # see `Annealer`; it fades out towards the end of a cycle
    mending_penalty: float = 0.5  # times a demand's usual cost, after a guided build: cheap mends should come first
    haste: float = 0.02  # see `Annealer`, while the ledger has no design


class BuildParameters(NamedTuple):
    """How a solution is steered while it is built. Costs are in usual prices."""

    linear_share: float = 0.98  # so that early chains do not go far to share, and fill the links
    fixed_share: float = 0.03
    penalty: float = 20
    guided_penalty: float = 1  # low, since the moves that follow mend overloads more cheaply than the last chains can
    preference: float = 10


BUILD = BuildParameters()
SCHEDULE = ScheduleParameters()
MOVES = MoveParameters()
ANNEALING = AnnealingParameters()
