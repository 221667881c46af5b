"""The statements that go beyond the paper's model."""

from collections.abc import Iterator

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.spec import Spec


def extensions(spec: Spec) -> Iterator[tuple[str, Span | None]]:
    """Each use of one, and where it is."""
    for item in spec.slices:
        yield from (("spread", spread.span) for spread in item.spread)
        yield from (("downlink", demand.span_of("downlink")) for demand in item.demands if demand.downlink)
        if item.protected:
            yield "protect", item.span_of("protect")
    yield from (("a function's delay", own.span_of("delay")) for own in spec.functions if own.delay)
    for parts in (spec.nodes, spec.arcs):
        yield from (("modules", own.span_of("modules")) for own in parts if own.modules)
    yield from ((f"a limit on {limit.term}", limit.span) for limit in spec.limits)
    for term in ("transport", "fixed_cost", "investment"):
        if getattr(spec.objective, term):
            yield f"the term {term}", spec.objective.span


def require_papers_model(spec: Spec) -> None:
    for what, span in extensions(spec):
        message = f"the paper's formulation does not have {what}"
        raise SpecError([Diagnostic("error", "E706", message, span, "use the compact formulation")])
