"""How use is shown. Fuller is darker and wider, so it reads without hue: in grey, or colour-blind."""

from fractions import Fraction
from typing import NamedTuple

INK = "#1c2530"
MUTED = "#5a6675"
CHOSEN = "#e66100"
CHOSEN_INK = "#8f3a00"


class Grade(NamedTuple):
    name: str
    colour: str
    width: float
    dashes: str | None = None


UNUSED = Grade("unused", "#a9b2be", 1, "2 3")
UNLIMITED = Grade("used, no limit", "#6b7684", 1.7, "7 3")
GRADES = (
    Grade("up to 40%", "#86c5d6", 1.7),
    Grade("to 70%", "#3a8fc7", 2.8),
    Grade("to 90%", "#5548ad", 4),
    Grade("over 90%", "#760a3a", 5.4),
)


def grade_of(share: Fraction) -> Grade:
    return GRADES[sum(100 * share > step for step in (40, 70, 90))] if share else UNUSED
