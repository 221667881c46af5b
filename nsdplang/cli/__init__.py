"""The `nsdp` command. Each subcommand is a module with `configure(parser)` and `run(args) -> int`."""

DONE = 0
VIOLATED = 1  # or infeasible
BAD_INPUT = 2
STOPPED = 3  # with no design and no proof

EXIT_BY_STATUS = {"optimal": DONE, "feasible": DONE, "infeasible": VIOLATED, "unknown": STOPPED}


class OutOfTime(Exception):
    """The time limit passed before there was anything to report."""
