"""What a move believes things cost while it rebuilds. The move is judged by their true cost."""

import numpy as np

from nsdplang.jit.arrays import Arrays, Floats2, Floats5
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.guide import Guide
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.sparse.model import Floats, Ints

LEAST_WEIGHT = 1e-3  # of a limit's multiplier, against the objective


class Steering(Arrays):
    # These last from move to move.
    weights: Floats  # by account: 1 for the objective, and a multiplier for each limit
    penalty: float  # for one unit of violation
    spare_reward: float  # for the solution's `spare_value`: it leads towards NFs that can lose an instance
    has_guide: int  # the next five are a `Guide`'s
    load_price: Floats2
    openness: Floats2
    arc_multipliers: Floats
    priced_table: Floats5
    preferred_host: Ints

    # These are one move's.
    move: int  # its number
    heeds_pools: int  # the guide's prices stand for an instance's where it is charged by load
    heeds_arcs: int
    preference: float  # what any host but the guide's costs more
    linear_share: float  # of an instance's price that is charged by load, as if others would fill the rest
    noise: float  # up to this share of each node's and link's fixed prices is let off
    fixed_share: float  # of what is left, this share is charged
    site_bias: float  # for each function at its sites
    peak_target: float  # the load beyond which an arc adds to `max_link_load`
    opened_node: int  # costs nothing to open or enlarge
    opened_role: int  # its peers may have further instances there for nothing
    opened_instances: int  # up to so many in all
    closed_node: int  # takes no member
    capped_node: int  # takes no further instance of the capped function
    capped_function: int
    flipped_function: int  # must be at its sites if `flips_to_sites`, and else central
    flips_to_sites: int
    link_move: Ints  # by link: the move for which the next two hold
    prepaid_kit: Ints
    highest_kit: Ints

    def __init__(self, instance: Instance) -> None:
        self._usual_weights = instance.accounts.usual_price[0] / instance.accounts.usual_price
        no_pools = np.zeros((0, 0))
        self.follow(
            Guide(
                no_pools, no_pools, np.zeros(0), instance.distances.table, np.full(len(instance.members.role), NONE), 0
            )
        )
        self.has_guide = False
        self.link_move, self.prepaid_kit, self.highest_kit = np.zeros((3, len(instance.graph.is_safe)), np.int64)
        self.reset(0)

    def reset(self, penalty: float) -> None:
        """No limit steers yet."""
        self.penalty, self.spare_reward = penalty, 0
        self.weights = np.r_[1, LEAST_WEIGHT * self._usual_weights[1:]]
        begin_move(self)

    def follow(self, guide: Guide) -> None:
        self.load_price, self.openness, self.preferred_host = guide.load_price, guide.openness, guide.hosts
        self.arc_multipliers, self.priced_table = guide.arc_multipliers, guide.table
        self.has_guide = True


@kernel
def begin_move(steering: Steering) -> None:
    steering.move += 1
    steering.linear_share = steering.noise = steering.site_bias = steering.preference = 0.0
    steering.fixed_share = 1.0
    steering.heeds_pools = steering.heeds_arcs = 0
    steering.opened_node = steering.closed_node = steering.capped_node = steering.flipped_function = NONE


@kernel
def discount(steering: Steering, place: int) -> float:
    """A factor that is the same for one node or link throughout a move."""
    scrambled = (place * 40503 + steering.move % 65521 * 30011) % 65521
    return steering.fixed_share * (1.0 - steering.noise * (scrambled * scrambled % 4093) / 4093)
