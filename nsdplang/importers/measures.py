"""Units as people write them in headers and cells, and the delay of a length of fibre."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from nsdplang.importers.names import bracketed, narrowed
from nsdplang.spec.units import TIME_UNITS

Dimension = Literal["rate", "time", "length"]
Distance = Callable[[str, str], float | None]  # the km between two nodes, if both have a place

DIMENSIONS: dict[str, Dimension] = {
    "bandwidth": "rate",
    "rate": "rate",
    "downlink": "rate",
    "delay": "time",
    "length": "length",
}
SECONDS_PER_KM = 5 * TIME_UNITS["us"]
LIGHT_KM_A_SECOND = 299_792.458  # in a vacuum, which a microwave link comes close to
EARTH_RADIUS_KM = 6371.0
EXAMPLE_UNITS: dict[Dimension, str] = {"rate": "Mbps", "time": "ms", "length": "km"}

_METRES_A_SECOND = int(1000 / SECONDS_PER_KM)
_RATE = re.compile(r"([kmgt]?)(?:bps|b(?:its?)?/s(?:ec)?|bits?(?:persec|ps)?)|([kmgt])|(g)be")
# A capital B means bytes to some and bits to others. A header in capitals throughout, GBPS, means bits.
_BYTES = re.compile(r"[kKmMgGtT]?B(?:ps|/[sS].*)")
_SPELLINGS: dict[Dimension, dict[str, Fraction]] = {
    "time": {
        spelling: TIME_UNITS[unit]
        for unit, spellings in {
            "ns": "ns nsec nanosecond nanoseconds",
            "us": "us usec \u03bcs \u03bcsec microsecond microseconds",
            "ms": "ms msec millisecond milliseconds",
            "s": "s sec second seconds",
        }.items()
        for spelling in spellings.split()
    },
    "length": {
        spelling: Fraction(km)
        for km, spellings in {
            "1": "km kilometres kilometers",
            "0.001": "m metres meters",
            "1.609344": "mi miles",
        }.items()
        for spelling in spellings.split()
    },
}
_QUANTITY = re.compile(r"([-+\u2212]?[\d.,][\d.,'\u2019_ ]{0,80}(?:[eE][-+]?\d{1,9})?) ?(.*)")


@lru_cache(maxsize=1024)
def unit_size(unit: str, dimension: Dimension) -> Fraction | None:
    """The unit in bit/s, seconds or km, or None if it is not plainly one of that dimension."""
    unit = "".join(unit.split())
    if dimension != "rate":
        return _SPELLINGS[dimension].get(unit.casefold())
    match = None if _BYTES.fullmatch(unit) else _RATE.fullmatch(unit.lower())
    return match and Fraction(1000) ** " kmgt".index(match[1] or match[2] or match[3] or " ")


def unit_in(heading: str, dimension: Dimension) -> str:
    """What any heading has in brackets, or else the unit that is its last word: `Link rate Mbps`, `fwd_gbit_s`."""
    if parts := bracketed(heading):
        return parts[1]
    heading = narrowed(heading[-200:]).rstrip(":* ")
    starts = (match.end() for match in re.finditer(r"^|[ _,/-]|(?<=[a-z])(?=[A-Z])", heading))
    tails = (heading[start:].replace("_", "/") for start in starts)
    return next((tail for tail in tails if unit_size(tail, dimension)), "")


def split_quantity(text: str) -> tuple[str, str]:
    """The number at the start of the text, which is empty if there is none, and the rest."""
    match = _QUANTITY.fullmatch(text)
    return (match[1].rstrip(), match[2]) if match else ("", text)


def is_on_earth(longitude: float, latitude: float) -> bool:
    return abs(longitude) <= 180 and abs(latitude) <= 90


def great_circle_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    (east, north), (other_east, other_north) = map(math.radians, one), map(math.radians, other)
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    haversine = math.sin((other_north - north) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, max(0.0, haversine))))


def to_the_metre(km: Fraction) -> Fraction:
    return km if km.denominator <= 1000 else round(km, 3)


def delay_between(one: tuple[float, float], other: tuple[float, float]) -> Fraction:
    """The delay of a straight fibre between two (longitude, latitude) positions, measured to the metre."""
    return Fraction(round(great_circle_km(one, other) * 1000), _METRES_A_SECOND)
