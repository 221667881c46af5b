"""A solver's solution file as a verified result."""

import os
import re
from dataclasses import replace

import numpy as np

from nsdplang.design import Result
from nsdplang.errors import DesignError, SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.files.reading import read_text
from nsdplang.files.writing import StrPath
from nsdplang.formulation.assembly import RESTRICTION
from nsdplang.ledger import Evidence, Ledger
from nsdplang.model import Model
from nsdplang.solvers.margins import tolerances_of
from nsdplang.solvers.solution_files import BadLineError, Claim, Reading, recognise
from nsdplang.sparse.checks import rounded
from nsdplang.sparse.model import Floats
from nsdplang.sparse.names import INITIALS, anonymous_names, readable_names, short_stamp

_STAMP = re.compile(r"model\(([cp][a-z]+),(\w\w),(\w{5})\)|([cpko])([0-9a-f]{2})([0-9a-f]{5})")


def read_solution(model: Model, path: StrPath) -> Result:
    """Raises SpecError if the file is unreadable or of another model, and DesignError if it holds no design."""
    file, lines = os.fspath(path), read_text(path)[0].split("\n")
    try:
        reading = _without_borrowed_claim(model, recognise(lines)(lines))
    except BadLineError as error:
        raise _refusal("E701", str(error), file, lines, error.line) from None
    is_ours = _check_stamp(model, reading, file, lines)
    if reading.claim == "infeasible":
        reason = f"{file} holds no solution: {reading.solver} reports that its model is infeasible"
        if model.is_restricted:
            return Result("unknown", reason=f"{reason}; {RESTRICTION}")
        # Without the stamp, nothing shows that the solver was given this model.
        return Result("infeasible" if is_ours else "unknown", reason=reason)
    if reading.claim == "none" or not (reading.values or reading.by_position):
        return Result("unknown", reason=f"{file} holds no solution")
    x = _point(model, reading, file, lines)
    try:
        design = model.decode(x)
    except DesignError as error:
        advice = "" if is_ours else "; the file may be cut short, or belong to another spec or parameter value"
        if "fractional" in str(error):
            advice = "; the solver relaxed the model, or stopped before it had a whole solution"
        raise DesignError(f"{file}: {error}{advice}") from None

    charged, ledger = float(model.c @ rounded(model.sparse, x)), Ledger(model.spec)
    ledger.resolution = model._resolution()
    ledger.offer(design, charged if model.edited else None)
    if is_ours and not model.is_restricted and (evidence := _evidence(model, reading, charged)):
        ledger.record(evidence)
    reason = RESTRICTION if model.is_restricted else f"this {reading.solver} file does not prove it optimal"
    return replace(ledger.result(otherwise=reason), seconds=None)


def _evidence(model: Model, reading: Reading, charged: float) -> Evidence | None:
    """The file's bound, less what its solver's tolerances leave open. `charged` is what its values cost."""
    stated = charged if reading.objective is None else reading.objective
    if abs(stated - charged) > 1e-5 * max(1, abs(charged)):  # the costs were changed after the export
        return None
    # Values lose digits in a file, so the optimum may be below what they cost.
    bound = min(stated, charged) if reading.claim == "optimal" and reading.objective is not None else reading.bound
    if bound is None:
        return None
    margin = tolerances_of(reading.solver).margin(model.sparse, bound)
    is_blurred = charged - bound <= margin and margin > model._resolution().widest_margin_at(bound)
    caveat = f"{reading.solver}'s tolerances leave room for a design that is up to {margin:.2g} better"
    return Evidence(f"the {reading.solver} file", bound, margin, by_solver=True, caveat=caveat if is_blurred else None)


def _without_borrowed_claim(model: Model, reading: Reading) -> Reading:
    """HiGHS can write GLPK's layout, with GLPK's words for a proof when it has only reached its gap or cutoff.

    GLPK gives the name that the model states, which is none in an LP file, and leaves out the objective's row.
    """
    is_named = reading.title == short_stamp(model.sparse) and reading.row_count == len(model.row_lower)
    if reading.solver != "GLPK" or reading.title == "" or is_named:
        return reading
    claims: dict[Claim, Claim] = {"optimal": "point", "infeasible": "none"}
    return replace(reading, solver="GLPK-style", claim=claims.get(reading.claim, reading.claim))


def _check_stamp(model: Model, reading: Reading, file: str, lines: list[str]) -> bool:
    """Whether the file names this very model. Raises SpecError if it names another."""
    own = short_stamp(model.sparse)
    names = (*reading.values, reading.objective_name or "")
    match = next(filter(None, map(_STAMP.fullmatch, names)), None)
    if match is None:
        return False
    formulation, spec_names, numbers = filter(None, match.groups())
    if spec_names + numbers == own[1:]:
        return True
    line = reading.lines.get(match[0], 1)
    if spec_names != own[1:3]:
        raise _refusal("E702", "this solution belongs to another spec", file, lines, line)
    other = next((name for name, initial in INITIALS.items() if formulation in (name, initial)), model.formulation)
    if other != model.formulation:
        message = f"this solution belongs to the {other} formulation; pass --formulation {other}"
        raise _refusal("E703", message, file, lines, line)
    message = "this solution belongs to another parameter value, or another version of the spec"
    message += ", or to the other formulation" * (formulation == "o")
    message += ", or to other --candidates or --around" * (model.formulation == "paths")
    raise _refusal("E704", f"{message}; the exported model's opening comment lists its params", file, lines, line)


def _point(model: Model, reading: Reading, file: str, lines: list[str]) -> Floats:
    if reading.by_position is not None:
        if len(reading.by_position) != len(model.c):
            message = f"this solution has {len(reading.by_position)} columns and the model {len(model.c)}"
            raise _refusal("E705", f"{message}: it belongs to another spec or formulation", file, lines, 1)
        return np.array(reading.by_position)
    is_anonymous = any(re.fullmatch(r"x\d+", name) for name in reading.values)
    names = (anonymous_names if is_anonymous else readable_names)(model.sparse).columns
    index = {name: column for column, name in enumerate(names.astype(str).tolist())}
    x = np.where(model.col_lower == model.col_upper, model.col_lower, 0.0)  # a list may leave out what is fixed
    for name, value in reading.values.items():
        if name.startswith("MPS_Rg"):  # Gurobi adds a column to each ranged row
            continue
        if name not in index:
            message = f"the model has no column {name[:100]}: the file belongs to another spec or formulation"
            raise _refusal("E705", message, file, lines, reading.lines[name])
        x[index[name]] = value
    return x


def _refusal(code: str, message: str, file: str, lines: list[str], line: int) -> SpecError:
    text = lines[line - 1]
    indent = len(text) - len(text.lstrip())
    return SpecError([Diagnostic("error", code, message, Span(file, line, indent + 1, len(text.strip()), text))])
