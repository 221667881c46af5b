"""Why a spec is infeasible and what would cure it, or what binds in a feasible one."""
