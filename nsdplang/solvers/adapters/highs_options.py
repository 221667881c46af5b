"""A request in the options of HiGHS, which SciPy bundles too."""

from typing import Any

from nsdplang.solvers.protocol import Request

_FEW_COLUMNS = 5_000  # up to here, presolve takes longer than a tight model does without it
_LEAN = {
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_detect_symmetry": False,
}


def highs_options(request: Request, columns: int) -> dict[str, Any]:
    options: dict[str, Any] = {
        "mip_rel_gap": float(request.gap),
        "mip_abs_gap": 1e-9,
        "threads": request.threads,
        "random_seed": request.seed,
        "mip_heuristic_run_feasibility_jump": False,  # costs more than a whole small solve
    }
    is_quick = request.lean and not request.strong_branching and columns <= _FEW_COLUMNS
    options["presolve"] = "off" if request.careful or is_quick else "choose"
    if request.time_limit is not None:
        options["time_limit"] = float(request.time_limit)
    if request.cutoff is not None:
        options["objective_bound"] = float(request.cutoff)
    if request.nodes is not None:
        options["mip_max_nodes"] = request.nodes
    if request.careful:
        options["mip_feasibility_tolerance"] = 1e-9
    if request.interior_point:
        options["solver"] = "ipm"
    if request.lean:
        options |= _LEAN
    if request.strong_branching:
        options["mip_pscost_minreliable"] = 2
    return options
