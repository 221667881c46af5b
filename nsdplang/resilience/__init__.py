"""What a design loses when a link, a risk or a node fails, and whether it can be repaired."""

from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from nsdplang.design import Design, Result
from nsdplang.errors import NsdpError
from nsdplang.files.writing import StrPath
from nsdplang.resilience.failures import failures_of
from nsdplang.resilience.results import Failure, Loss, Repair, Stress
from nsdplang.spec import Spec
from nsdplang.verifier import certify

__all__ = ["Failure", "Loss", "Repair", "Stress", "stress"]


def stress(
    spec: Spec,
    design: Design,
    *,
    repair: bool = False,
    output: StrPath | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
    **options: Any,
) -> Stress:
    """Fail each link that is not safe, each named risk and each core or app node, one at a time.

    With `repair`, each failure that loses a demand is solved again. `output`, `executor` and `progress` are
    then as for `sweep`, and `options` those of `solve`. Raises DesignError unless the design meets the spec.
    """
    if not isinstance(spec, Spec):
        raise NsdpError(f"stress takes a spec, not {type(spec).__name__}; see nsdplang.load")
    if isinstance(design, Result):
        raise NsdpError("stress takes a design, not a Result; pass its `design`")
    if not repair and (given := [*options, *(["output"] if output else [])]):
        raise NsdpError(f"stress takes {given[0]!r} only with repair=True")
    usage = certify(spec, design)
    failures = failures_of(spec, design, usage)
    if repair:
        from nsdplang.resilience.repairs import with_repairs  # loads the solvers, which nothing else here needs

        failures = with_repairs(spec, design, usage, failures, options, output, executor, progress)
    demands = [demand for name in design.slices for demand in spec.slice[name].demands]
    return Stress(tuple(failures), len(demands), sum((d.rate + d.downlink for d in demands), Fraction(0)))
