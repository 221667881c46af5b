"""All operators by number, and which of them can do anything for a problem."""

import numpy as np

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.move import Move
from nsdplang.search.heuristics.local.operators.chains import nearby_chains, rivals_for_hosts
from nsdplang.search.heuristics.local.operators.links import add_module, drop_module, exchange_modules, reroute
from nsdplang.search.heuristics.local.operators.nodes import close_node, drop_instance, open_node, swap_nodes
from nsdplang.search.heuristics.local.operators.slices import change_admission, flip_split, whole_slices
from nsdplang.sparse.model import Bools

OPERATORS = (
    "nearby chains",
    "rivals for hosts",
    "reroute",
    "whole slices",
    "drop instance",
    "close node",
    "open node",
    "swap nodes",
    "drop module",
    "add module",
    "exchange modules",
    "flip split",
    "change admission",
)
(NEARBY, RIVALS, REROUTE, SLICES, DROP_INSTANCE, CLOSE, OPEN, SWAP, DROP_MODULE, ADD_MODULE, EXCHANGE, FLIP, ADMIT) = (
    range(len(OPERATORS))
)
SMALL_OPERATORS = REROUTE + 1  # those before this number change little


def applicable(instance: Instance) -> Bools:
    allowed = instance.members.allowed
    useful = np.ones(len(OPERATORS), bool)
    useful[[RIVALS, SLICES, DROP_INSTANCE, CLOSE, OPEN, SWAP]] = allowed[:, :-1].any()
    useful[REROUTE] = (instance.bandwidth < np.inf).any()
    useful[[DROP_MODULE, ADD_MODULE, EXCHANGE]] = (instance.link_kits.last > instance.link_kits.first).any()
    useful[FLIP] = allowed[:, -1].any()
    useful[ADMIT] = instance.rules.optional.any()
    return useful


@kernel
def destroy(move: Move, operator: int) -> None:
    if operator == NEARBY:
        nearby_chains(move)
    elif operator == RIVALS:
        rivals_for_hosts(move)
    elif operator == REROUTE:
        reroute(move)
    elif operator == SLICES:
        whole_slices(move)
    elif operator == DROP_INSTANCE:
        drop_instance(move)
    elif operator == CLOSE:
        close_node(move)
    elif operator == OPEN:
        open_node(move)
    elif operator == SWAP:
        swap_nodes(move)
    elif operator == DROP_MODULE:
        drop_module(move)
    elif operator == ADD_MODULE:
        add_module(move)
    elif operator == EXCHANGE:
        exchange_modules(move)
    elif operator == FLIP:
        flip_split(move)
    else:
        change_admission(move)
