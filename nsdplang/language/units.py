"""The units that a value may carry: the language's own, and every spelling that a table accepts."""

import re
from fractions import Fraction

from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS

Dimension = tuple[int, int]  # the powers of rate and of time

PLAIN, RATE, TIME = (0, 0), (1, 0), (0, 1)

_UNITS = {name: (size, RATE) for name, size in RATE_UNITS.items()}
_UNITS |= {name: (size, TIME) for name, size in TIME_UNITS.items()}


def unit_named(text: str) -> tuple[Fraction, Dimension] | None:
    if text in _UNITS:
        return _UNITS[text]
    from nsdplang.importers.measures import unit_size

    rate, time = unit_size(text, "rate"), unit_size(text, "time")
    return (rate, RATE) if rate else (time, TIME) if time else None


def unit_hint(text: str) -> str:
    from nsdplang.importers.measures import unit_size

    if re.fullmatch(r"[kKmMgGtT]?i?(?:B|[bB]ytes?)", text):
        return "a resource is a plain number, in a unit of your choice; rates are in bits, such as Gbps"
    if "B" in text:
        return "rates are in bits: bps, kbps, Mbps, Gbps, Tbps"
    if unit_size(text, "length"):
        return "a length is no delay; fibre takes 5 us for each km, so 20 km is 20 * 5 us"
    return did_you_mean(text, _UNITS) or f"the units are {', '.join(_UNITS)}; a plain number has none"
