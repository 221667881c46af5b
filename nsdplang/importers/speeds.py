"""Speeds as maps and engineers name them: `45 Mbps DS-3`, `OC192/STM64`, `2x10GE`."""

import re
from fractions import Fraction
from functools import lru_cache

from nsdplang.importers.measures import Dimension, unit_size
from nsdplang.importers.names import tidy

_NUMBER = r"\d{1,12}(?:\.\d{1,9})?"
_SPEED = re.compile(
    rf"(?<![\w.])(?:(?P<before>\d{{1,3}}) ?[x*\u00d7] ?)?(?:"
    rf"(?P<number>{_NUMBER})[ -]?(?P<unit>[kmgt]?(?:bps|b(?:its?)?/s(?:ec)?)|[kmgt]bits?|g(?:be|e)|gig(?:abit|e)?"
    r"|(?-i:[kKMGT]b|[kKMGg]))"
    r"|(?P<carrier>oc|sts|stm)[- ]?(?P<level>\d{1,3})c?"
    r"|(?P<trunk>(?:t|e|ds)-?[13])"
    r")(?: ?[x*\u00d7] ?(?P<after>\d{1,3}))?(?!\w)",
    re.IGNORECASE | re.ASCII,
)
_MEASURE = re.compile(rf"(?<![\w.,])({_NUMBER}) ?(ms|us|[\u00b5\u03bc]s|km)(?!\w)")
_VAGUE = re.compile(
    r"[\d<>~+&?\u2264\u2265]|\b(?:to|or|less|more|under|over|below|above|least|multiple|dual|double|twin|two|three|four"
    r"|n|x|nx|future|planned)\b",
    re.IGNORECASE,
)
_ETHERNET = re.compile(r"\b(?:(fast ?ethernet)|gigabit ?ethernet|gig-?e|gbe)\b", re.IGNORECASE)
_CARRIERS = {"oc": 51_840_000, "sts": 51_840_000, "stm": 155_520_000}  # the line rates of OC-1 and STM-1
_TRUNKS = {"t1": 1_544_000, "ds1": 1_544_000, "e1": 2_048_000, "e3": 34_368_000, "t3": 44_736_000, "ds3": 44_736_000}
# On a drawing these name an edge or a radio generation.
_OTHER_MEANINGS = re.compile(r"[te]-?[13]|[2-6] ?g", re.IGNORECASE)


@lru_cache(maxsize=1024)
def named_speed(text: str, is_caption: bool = False) -> Fraction | None:
    """The one speed that the text states. A caption may be about anything, so less counts in it."""
    text = _MEASURE.sub(" ", tidy(text[:200]))
    found = [match for match in _SPEED.finditer(text) if not (is_caption and _OTHER_MEANINGS.fullmatch(match[0]))]
    if len(text) > 100 or _VAGUE.search(_SPEED.sub(" ", text)):
        return None
    if not found:
        return (ethernet := _ETHERNET.search(text)) and Fraction(10**8 if ethernet[1] else 10**9)
    first, *others = (_speed(match) for match in sorted(found, key=lambda match: not match["number"]))
    return first if first and all(other and agree(first, other) for other in others) else None


def mentions_speed(text: str) -> bool:
    return any(not _OTHER_MEANINGS.fullmatch(match[0]) for match in _SPEED.finditer(text[:200]))


def agree(one: Fraction, other: Fraction) -> bool:
    """Whether one may be the other, rounded: DS-3 is called 45 Mbps."""
    return abs(one - other) * 20 <= max(one, other)


@lru_cache(maxsize=1024)
def named_measure(text: str, dimension: Dimension) -> Fraction | None:
    """The one time or length in a caption such as `10 Gbps, 2 ms`."""
    sized = ((number, unit_size(unit, dimension)) for number, unit in _MEASURE.findall(text[:200]))
    amounts = [Fraction(number) * size for number, size in sized if size]
    return amounts[0] if len(amounts) == 1 and not re.search("[<>]|rtt", text, re.IGNORECASE) else None


def _speed(match: re.Match[str]) -> Fraction | None:
    count = int(match["before"] or 1) * int(match["after"] or 1)
    if match["carrier"]:
        return Fraction(count * _CARRIERS[match["carrier"].lower()] * int(match["level"]))
    if match["trunk"]:
        return Fraction(count * _TRUNKS[match["trunk"].lower().replace("-", "")])
    unit = match["unit"]
    size = unit_size(unit if "s" in unit.lower() else unit[0], "rate")
    return size and count * Fraction(match["number"]) * size
