"""Numbers as programs write them, read exactly."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

# Digits and exponents are bounded, since 1e999999999 as a fraction would fill the memory.
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?")
_LARGEST = Decimal("1e18")
_SMALLEST = Decimal("1e-18")


@lru_cache(maxsize=4096)
def exact(text: str) -> Fraction | None:
    """The value of a decimal number, or None if it is not one, or is of no size that a network has."""
    if not _NUMBER.fullmatch(text):
        return None
    value = Decimal(text)
    return Fraction(value) if not value or _SMALLEST <= value.copy_abs() <= _LARGEST else None
