"""What each solver's solution file says. Nothing here knows the model."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

Claim = Literal["optimal", "point", "infeasible", "none"]
Lines = list[str]


class BadLineError(ValueError):
    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.line = index + 1


@dataclass
class Reading:
    """ "optimal" means proved with no gap, and "point" values with no such proof."""

    solver: str
    claim: Claim = "point"
    values: dict[str, float] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)  # where each name stands
    by_position: list[float] | None = None
    bound: float | None = None
    objective: float | None = None
    objective_name: str | None = None
    title: str | None = None  # the model's name, and its rows, in a file with GLPK's layout
    row_count: int | None = None

    def put(self, index: int, name: str, text: str) -> None:
        if name in self.values:
            raise BadLineError(index, f"{name} has a value already, on line {self.lines[name]}")
        self.values[name], self.lines[name] = _number(index, text), index + 1


def recognise(lines: Lines) -> Callable[[Lines], Reading]:
    head = "\n".join(lines[:40]).lstrip()
    for pattern, reader in (
        (r"\A<", read_cplex),
        (r"\AModel status$|^# Primal solution values", read_highs),
        (r"\AColumns\s*$|\AModel status: ", read_highs_table),
        (r"\A.* - objective value ", read_cbc),
        (r"^s (mip|bas|ipt) \d+ \d+ ", read_glpk_raw),
        (r"\AProblem:", read_glpk_report),
        (r"\A(NAME\b|ENDATA)", read_xpress),
        (r"\A(solution status|objective value|no solution available)", read_scip),
    ):
        if re.search(pattern, head, re.MULTILINE):
            return reader
    return read_list


def read_highs(lines: Lines) -> Reading:
    """HiGHS calls a point optimal within a gap of 1e-4, so only a stated bound proves anything."""
    reading, words = Reading("HiGHS", "none"), list(_words(lines))
    if [fields for _, fields in words[1:2]] == [["Infeasible"]]:
        return Reading("HiGHS", "infeasible")
    for at, (index, fields) in enumerate(words):
        if fields[0] == "Objective":
            reading.objective = _number(index, fields[-1])
        elif "bound" in " ".join(fields[:-1]).lower() and re.fullmatch(r"[-+.\de]+", fields[-1]):
            reading.bound = _number(index, fields[-1])
        elif fields[:2] == ["#", "Columns"]:
            count = abs(int(_number(index, _field(index, fields, 2))))
            if len(words) < at + 1 + count:
                raise BadLineError(len(lines) - 1, "the file ends before its last value")
            for index, fields in words[at + 1 : at + 1 + count]:
                reading.put(index, fields[0], _field(index, fields, 1))
            reading.claim = "point"
            break
    return reading


def read_highs_table(lines: Lines) -> Reading:
    reading, text = Reading("HiGHS"), "\n".join(lines)
    if re.search(r"^Model status: Infeasible", text, re.MULTILINE):
        return Reading("HiGHS", "infeasible")
    for index, fields in _words(lines):
        if fields[0] == "Rows":
            break
        if fields[0].isdigit():
            numbers = [word for word in fields[1:-1] if re.fullmatch(r"[-+]?(inf|[\d.][-+.\de]*)", word)]
            if len(numbers) < 3:
                return Reading("HiGHS", "none")
            reading.put(index, fields[-1], numbers[2])
    return reading


def read_cbc(lines: Lines) -> Reading:
    (top, status), *words = _words(lines)
    verdict = " ".join(status).partition(" - objective value")[0]
    if verdict in ("Infeasible", "Integer infeasible"):
        return Reading("CBC", "infeasible")
    if "no integer solution" in " ".join(status) or verdict in ("Unbounded", "Status unknown"):
        return Reading("CBC", "none")
    if not verdict.startswith(("Optimal", "Stopped")):
        raise BadLineError(top, f"expected a status of CBC's, such as Optimal, but found {verdict[:40]!r}")
    reading = Reading("CBC", "optimal" if verdict == "Optimal" else "point", objective=_number(top, status[-1]))
    entries = [(index, fields[1:] if fields[0] == "**" else fields) for index, fields in words]
    # When everything is printed the rows come first, and the numbering then starts again.
    start = max((at for at, (_, fields) in enumerate(entries) if fields[:1] == ["0"]), default=0)
    for index, fields in entries[start:]:
        reading.put(index, _field(index, fields, 1), _field(index, fields, 2))
    return reading


def read_glpk_raw(lines: Lines) -> Reading:
    reading, values, count, at = Reading("GLPK"), [], 0, 2
    for index, fields in _words(lines):
        if fields[:2] == ["c", "Objective:"]:
            reading.objective_name = _field(index, fields, 2)
        elif fields[:2] == ["c", "Problem:"]:
            reading.title = " ".join(fields[2:])
        elif fields[0] == "s":
            reading.row_count = int(_number(index, _field(index, fields, 2)))
            count, at = int(_number(index, _field(index, fields, 3))), 3 if fields[1] == "bas" else 2
            claims: dict[str, Claim] = {"o": "optimal", "ff": "optimal", "f": "point", "n": "infeasible"}
            status = "".join(fields[4:-1])
            reading.claim = claims.get(status) or claims.get(status[:1], "none")
            reading.objective = _number(index, fields[-1])
        elif fields[0] == "j":
            values.append(_number(index, _field(index, fields, at)))
    if len(values) != count:
        raise BadLineError(len(lines) - 1, f"the file has {len(values)} of its {count} values")
    reading.by_position = values
    return reading


_GLPK_CLAIMS: dict[str, Claim] = {
    "OPTIMAL": "optimal",
    "NON-OPTIMAL": "point",
    "FEASIBLE": "point",
    "EMPTY": "infeasible",
    "(FINAL)": "infeasible",
}


def read_glpk_report(lines: Lines) -> Reading:
    reading, in_columns = Reading("GLPK", "none"), False
    entry: list[str] = []
    for index, fields in _words(lines):
        if fields[0] == "Status:":
            reading.claim = _GLPK_CLAIMS.get(fields[-1], "none")
        elif fields[0] == "Objective:":
            reading.objective_name, reading.objective = (
                _field(index, fields, 1),
                _number(index, _field(index, fields, 3)),
            )
        elif fields[0] == "Problem:":
            reading.title = " ".join(fields[1:])
        elif fields[0] == "Rows:":
            reading.row_count = int(_number(index, _field(index, fields, 1)))
        elif fields[:3] == ["No.", "Column", "name"]:
            in_columns = True
        elif in_columns and not fields[0].startswith("--"):
            entry += [word for word in fields if word not in ("*", "B", "NL", "NU", "NF", "NS")]
            if not entry or not entry[0].isdigit():
                break
            if len(entry) > 2:  # a long name has its numbers on the next line
                reading.put(index, entry[1], entry[2])
                entry = []
    return reading


def read_scip(lines: Lines) -> Reading:
    reading = Reading("SCIP")
    for index, fields in _words(lines):
        line = " ".join(fields)
        if line.startswith("solution status:"):
            reading.claim = (
                "optimal" if "optimal" in fields else "infeasible" if fields[2:] == ["infeasible"] else "point"
            )
        elif line.startswith("no solution"):
            return Reading("SCIP", "infeasible" if reading.claim == "infeasible" else "none")
        elif line.startswith("objective value:"):
            reading.objective = _number(index, fields[-1])
        else:
            reading.put(index, fields[0], _field(index, fields, 1))
    return reading


def read_cplex(lines: Lines) -> Reading:
    """Status 101 is a proof, and 102 only one within a tolerance. Of a pool, the first solution counts."""
    reading, text = Reading("CPLEX"), "\n".join(lines).partition("</CPLEXSolution>")
    if "<CPLEXSolution" not in text[0] or not text[1]:
        raise BadLineError(len(lines) - 1, "this XML is not a whole CPLEX solution")
    index, seen = 0, 0
    for tag in re.finditer(r"<(header|variable)\s([^<>]*)>", text[0]):
        index, seen = index + text[0].count("\n", seen, tag.start()), tag.start()
        attributes = dict(re.findall(r'\b(\w+)="([^"]*)"', tag[2]))
        if tag[1] == "variable":
            reading.put(index, attributes.get("name", ""), attributes.get("value", ""))
        elif "objectiveValue" in attributes:
            reading.objective = _number(index, attributes["objectiveValue"])
            reading.claim = "optimal" if attributes.get("solutionStatusValue") == "101" else "point"
    return reading


def read_xpress(lines: Lines) -> Reading:
    reading = Reading("Xpress")
    for index, fields in _words(lines):
        if fields[0] == "C":
            reading.put(index, _field(index, fields, 1), _field(index, fields, 2))
    return reading


def read_list(lines: Lines) -> Reading:
    """Gurobi's file, or any list of names and values, divided by spaces, a comma, a semicolon or '='."""
    reading = Reading("name-value")
    for index, fields in _words(lines):
        line = " ".join(fields).strip(",; ")
        if line.startswith("# Objective value ="):
            reading.solver, reading.objective = "Gurobi", _number(index, fields[-1])
        elif line and not line.startswith("#"):
            match = re.fullmatch(r'"?([^\s";=]+?)"? ?[ ,;=:] ?"?([^\s,;"()]+)"?', line)
            if match and (reading.values or not match[2].isalpha()):
                reading.put(index, match[1], match[2])
            elif reading.values or not match:  # else it is the heading
                raise BadLineError(index, "expected a name and a value; this is no solution file that is known")
    return reading


def _words(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    return ((index, words) for index, line in enumerate(lines) if (words := line.split()))


def _field(index: int, words: list[str], at: int) -> str:
    if at >= len(words):
        raise BadLineError(index, "this line is cut short")
    return words[at]


def _number(index: int, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise BadLineError(index, f"expected a finite number, but found {text[:40]!r}")
    return value
