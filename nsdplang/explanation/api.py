"""`explain`: proofs that need no solver first, and then trials."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from inspect import signature
from numbers import Real
from typing import Any

from nsdplang.errors import NsdpError
from nsdplang.explanation.binding import Saving, binding_limits, fullest_limits, rule_costs
from nsdplang.explanation.bottlenecks import bottleneck_regions
from nsdplang.explanation.changes import changed, for_feasibility, without_void_rules
from nsdplang.explanation.conflicts import find_conflict, slices_at_stake
from nsdplang.explanation.findings import Cost, Explanation, Finding, Fix
from nsdplang.explanation.fixes import find_fixes, find_spreading, quick_fixes
from nsdplang.explanation.requirements import Changes, Requirement, requirements_behind, unspread_functions
from nsdplang.explanation.trials import Trials
from nsdplang.explanation.wording import Wording
from nsdplang.model import Model
from nsdplang.precheck.cause import Cause
from nsdplang.precheck.causes import find_causes
from nsdplang.search import solve
from nsdplang.solvers import find_solver
from nsdplang.spec import Spec

__all__ = ["Cost", "Explanation", "Finding", "Fix", "explain"]

_FEW_NODES = 60  # beyond this, dozens of solves take too long to be spent on what is known already
_THOROUGH = 100  # times the effort of `check`, which is seconds on thousands of nodes
_SECONDS_TO_BE_THOROUGH = 5
# Where the cause is known already, a cure is not worth a long wait.
_SECONDS_FOR_FIXES = 8
_SECONDS_FOR_SPREADING = 60
_FEW_REQUIREMENTS = 8


def explain(spec: Spec, *, time_limit: float | None = None, **options: Any) -> Explanation:
    """Say why a spec is infeasible and what would cure it, or what its limits and rules cost.

    `time_limit` covers all the solves that this takes; `options` are those of `solve`.
    """
    _check_arguments(spec, time_limit, options)
    trials = Trials(time_limit, options)
    if trials.gives_up():
        return Explanation("unknown", stopped=trials.stopped)
    causes = _causes(spec, trials)
    if causes and len(spec.nodes) > _FEW_NODES:
        return _from_causes(spec, causes, trials)
    status = "infeasible" if causes else trials.solve(for_feasibility(spec), share=1).status
    if status == "unknown":
        return Explanation("unknown", stopped=trials.stopped)
    return _why_not(spec, causes, trials) if status == "infeasible" else _what_binds(spec, trials)


def _causes(spec: Spec, trials: Trials) -> list[Cause]:
    question = for_feasibility(spec)
    effort = _THOROUGH if trials.seconds_left >= _SECONDS_TO_BE_THOROUGH else 1
    return find_causes(question, effort, partial(bottleneck_regions, question))


def _from_causes(spec: Spec, causes: Sequence[Cause], trials: Trials) -> Explanation:
    first, words = causes[0], Wording(spec)
    behind = requirements_behind(spec, first)
    conflict = tuple(_finding(words, requirement) for requirement in behind)
    conflict = conflict or (Finding("slice", first.diagnostic.message, first.diagnostic.span),)
    spreading, patient = dict.fromkeys(unspread_functions(spec)), trials.within(_SECONDS_FOR_SPREADING)
    if spreading and not _causes(changed(spec, spreading), trials) and patient.design(spec, spreading, share=1):
        fixes, stopped = [_spread_fix(spec, words, spreading)], None
    else:
        brief = patient.within(_SECONDS_FOR_FIXES)
        cures = quick_fixes(spec, behind if len(behind) <= _FEW_REQUIREMENTS else [], brief)
        fixes, stopped = [_fix(spec, words, cure) for cure in cures if cure], patient.stopped or brief.stopped
    return Explanation(
        "infeasible",
        conflict=conflict,
        slices=first.slices,
        fixes=tuple(fixes),
        complete=not stopped,
        stopped=stopped and f"{stopped} in the search for a fix",
        causes=tuple(cause.diagnostic for cause in causes),
    )


def _why_not(spec: Spec, causes: Sequence[Cause], trials: Trials) -> Explanation:
    words = Wording(spec)
    spreading = find_spreading(spec, trials)  # first, since it takes the fewest solves
    conflict = find_conflict(spec, trials)
    minimal = not trials.stopped
    if causes and not minimal:
        conflict = min(conflict, requirements_behind(spec, causes[0]) or conflict, key=len)
    fixes = [_fix(spec, words, changes) for changes in find_fixes(spec, conflict, trials) if changes]
    fixes += [_spread_fix(spec, words, spreading)] if spreading else []
    fixes.sort(key=_edits_a_catalogue)
    slices = slices_at_stake(spec, conflict, trials)
    return Explanation(
        "infeasible",
        conflict=tuple(_finding(words, requirement) for requirement in conflict),
        minimal=minimal,
        slices=tuple(slices),
        fixes=tuple(fixes),
        complete=not trials.stopped,
        stopped=trials.stopped,
        causes=tuple(cause.diagnostic for cause in causes),
    )


def _what_binds(spec: Spec, trials: Trials) -> Explanation:
    # A large spec is seldom proved optimal, and a saving measured from an unproved design is mostly noise.
    words, best = Wording(spec), trials.solve(spec, share=0.4 if len(spec.nodes) <= _FEW_NODES else 1)
    if best.design is None:
        return Explanation("feasible", stopped=trials.stopped)
    found = Explanation(best.status, best.objective)
    if best.status == "optimal" or len(spec.nodes) <= _FEW_NODES:
        rules = tuple(_cost(words, saving) for saving in rule_costs(spec, best, trials))
        binding = [_cost(words, saving) for saving in binding_limits(spec, best, trials)]
        found = replace(found, binding=tuple(sorted(binding, key=lambda cost: -cost.saving)), rule_costs=rules)
    if not trials.stopped:
        return replace(found, complete=True)
    fullest = tuple(
        Finding(one.kind, f"{words.asked(one)}; the design takes {math.floor(100 * share)}%", one.span)
        for one, share in fullest_limits(spec, best.design)
    )
    return replace(found, stopped=trials.stopped, fullest=fullest)


def _finding(words: Wording, requirement: Requirement) -> Finding:
    lost = words.missing_path(requirement)
    return Finding(requirement.kind, words.asked(requirement), lost.span if lost else requirement.span)


def _fix(spec: Spec, words: Wording, changes: Changes) -> Fix:
    parts = [Finding(one.kind, words.change(one, limit), one.span) for one, limit in changes.items()]
    return _joined(spec, changes, parts)


def _spread_fix(spec: Spec, words: Wording, changes: Changes) -> Fix:
    return _joined(spec, changes, [Finding("spread", *statement) for statement in words.spreading(changes)])


def _joined(spec: Spec, changes: Changes, parts: Sequence[Finding]) -> Fix:
    return Fix(
        tuple(parts),
        "; and ".join(dict.fromkeys(part.message for part in parts)),
        without_void_rules(changed(spec, changes)),
    )


def _edits_a_catalogue(fix: Fix) -> bool:
    """The built-in ones, such as <operator>, are no files that a user could change."""
    files = {change.span.file for change in fix.changes if change.span}
    return any(file.startswith("<") for file in files - {"<text>"})


def _cost(words: Wording, saving: Saving) -> Cost:
    return Cost(tuple(_finding(words, requirement) for requirement in saving[0]), *saving[1:])


def _check_arguments(spec: object, time_limit: object, options: Mapping[str, Any]) -> None:
    if isinstance(spec, Model):
        raise NsdpError("explain takes a spec, not a compiled model; pass model.spec, which lacks any added rows")
    if not isinstance(spec, Spec):
        raise NsdpError(f"explain takes a spec, not {type(spec).__name__}; see nsdplang.load")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise NsdpError(f"time_limit must be a number that is 0 or more, not {time_limit!r}")
    if unknown := options.keys() - (signature(solve).parameters.keys() - {"spec", "start"}):
        raise NsdpError(f"explain has no option {min(unknown)!r}")
    find_solver(options.get("solver", "scipy"))
