"""A point as a file from which a solver can start."""

from collections.abc import Iterable

from nsdplang.errors import NsdpError
from nsdplang.sparse.lines import shortest
from nsdplang.sparse.model import Floats
from nsdplang.sparse.names import Names

# The opening, a line for each column, and the ending.
_LAYOUTS = {
    "highs": (
        "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective {cost}\n# Columns {count}\n",
        "{name} {value}\n",
        "",
    ),
    "cbc": ("Stopped on iterations - objective value {cost}\n", "{index} {name} {value}\n", ""),
    "scip": ("objective value: {cost}\n", "{name} {value}\n", ""),
    "gurobi": ("# Objective value = {cost}\n", "{name} {value}\n", ""),
    "xpress": ("NAME start\n", " C {name} {value}\n", "ENDATA\n"),
    "cplex": (
        '<?xml version="1.0"?>\n<CPLEXSolution version="1.2">\n <header solutionName="start"/>\n <variables>\n',
        '  <variable name="{name}" index="{index}" value="{value}"/>\n',
        " </variables>\n</CPLEXSolution>\n",
    ),
}
START_SOLVERS = tuple(_LAYOUTS)


def start_lines(solver: str, names: Names, x: Floats, cost: float) -> Iterable[str]:
    if solver not in _LAYOUTS:
        raise NsdpError(f"there is no start file for {solver!r}: choose from {', '.join(_LAYOUTS)}")
    opening, line, ending = _LAYOUTS[solver]
    yield opening.format(cost=shortest(cost), count=len(x))
    for index, (name, value) in enumerate(zip(names.columns.astype(str).tolist(), x.tolist(), strict=True)):
        yield line.format(index=index, name=name, value=shortest(value))
    yield ending
