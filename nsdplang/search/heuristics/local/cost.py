"""The one cost evaluator."""

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.search.heuristics.local.solution import MISSING
from nsdplang.search.heuristics.local.state import State

_LEAST_VIOLATION = 0.5  # so that the smallest excess is still worth mending
_DRIFT = 1e-11  # of a limit: totals are sums of many floats


@kernel
def as_violation(excess: float) -> float:
    """`excess` is in units of what one member or flow usually takes."""
    return _LEAST_VIOLATION + excess if excess > 0 else 0.0


@kernel
def limit_violation(state: State, account: int) -> float:
    accounts = state.instance.accounts
    excess = state.solution.totals[account] - accounts.limit[account]
    unit = accounts.usual_price[account]
    return as_violation((excess - _DRIFT * (accounts.limit[account] + unit)) / unit)


@kernel
def violation(state: State) -> float:
    total: float = state.solution.overload[0]
    for account in range(1, len(state.solution.totals)):
        total += limit_violation(state, account)
    return total


@kernel
def is_design(state: State) -> bool:
    return bool(state.solution.counts[MISSING] == 0 and violation(state) == 0)


@kernel
def arc_load(state: State, arc: int) -> float:
    """The share of its stated bandwidth that it carries at worst."""
    load = 0.0
    if state.instance.stated_bandwidth[arc] > 0:
        for carried in state.solution.carried[arc]:
            load = max(load, carried / state.instance.stated_bandwidth[arc])
    return load


@kernel
def peak_load(state: State) -> float:
    """0 unless the objective has `max_link_load`."""
    peak = 0.0
    if state.instance.accounts.peak_load:
        state.work += len(state.solution.carried) // 4
        for arc in range(len(state.solution.carried)):
            peak = max(peak, arc_load(state, arc))
    return peak


@kernel
def linear_cost(state: State) -> float:
    """The penalised cost without `max_link_load`. Placing and routing never lower it."""
    solution, steering = state.solution, state.steering
    return float(
        solution.totals[OBJECTIVE]
        + steering.penalty * violation(state)
        - steering.spare_reward * solution.spare_value[0]
    )


@kernel
def penalised_cost(state: State) -> float:
    """What moves are judged by."""
    return linear_cost(state) + state.instance.accounts.peak_load * peak_load(state)


@kernel
def objective(state: State) -> float:
    return float(state.solution.totals[OBJECTIVE]) + state.instance.accounts.peak_load * peak_load(state)
