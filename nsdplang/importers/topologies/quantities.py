"""An attribute's text as a number, with its unit."""

from fractions import Fraction
from functools import lru_cache

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.measures import Dimension, split_quantity, unit_size
from nsdplang.importers.names import tidy
from nsdplang.importers.numbers import exact
from nsdplang.importers.speeds import named_speed
from nsdplang.importers.topologies.roles import Value


@lru_cache(maxsize=1024)
def quantity(text: str, unit: str, dimension: Dimension) -> tuple[Fraction | None, bool]:
    """The amount, which is None unless it is valid, and whether it had a unit. The text's own counts most."""
    number, own = split_quantity(tidy(text))
    amount, unit = exact(number), own or unit
    size = unit_size(unit, dimension) if unit else Fraction(1)
    if amount is None or size is None:
        return named_speed(text) if dimension == "rate" else None, True
    return amount * size if amount >= 0 else None, bool(unit) or not amount


def invalid(value: Value, dimension: Dimension, span: Span, findings: Findings) -> None:
    text = quoted(value.text if split_quantity(value.text)[1] else f"{value.text} {value.unit}".strip())
    findings.error("E525", f"{value.key}: {text} is not a {dimension} that is 0 or more", span)


def plain_number(value: Value, span: Span, findings: Findings) -> Fraction | None:
    amount = exact(value.text)
    if amount is None or amount < 0:
        findings.error("E525", f"{value.key} must be a number that is 0 or more, not {quoted(value.text)}", span)
        return None
    return amount
