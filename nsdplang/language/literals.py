"""Names and numbers as a spec writes them, so that they read back exactly."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from nsdplang.language.values import PLAIN, RATE, TIME, Dimension
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS


def written_name(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d]\w*", name) else written_text(name)


def written_text(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(char if char.isprintable() else f"\\u{{{ord(char):x}}}" for char in escaped) + '"'


def written_names(names: Iterable[str]) -> str:
    return ", ".join(map(written_name, names))


def written_quantity(amount: Fraction, dimension: Dimension = PLAIN) -> str:
    """In the largest unit that leaves at least 1, and as a quotient where no decimal is exact."""
    units = {RATE: RATE_UNITS, TIME: TIME_UNITS}.get(dimension, {"": Fraction(1)})
    smallest = "ms" if dimension == TIME and not amount else next(iter(units))
    unit = next((name for name in reversed(units) if abs(amount) >= units[name]), smallest)
    amount /= units[unit]
    places = amount.denominator.bit_length()
    if 10**places % amount.denominator or places > 60:
        return f"{amount.numerator} {unit}".strip() + f" / {amount.denominator}"
    digits = format(Decimal(f"{amount * 10**places}e-{places}"), "f").rstrip("0").rstrip(".")
    return f"{digits} {unit}".strip()
