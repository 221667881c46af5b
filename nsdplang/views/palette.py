"""How use is shown. Fuller is darker and wider, so it reads without hue: in grey, or colour-blind."""

from fractions import Fraction
from typing import NamedTuple

INK = "#1c2530"
MUTED = "#5a6675"
CHOSEN = "#e66100"
CHOSEN_INK = "#8f3a00"
ALARM = "#c4142c"
GROUP = "#e9eef3"
# For neighbouring hosts. A line joins each site to its host as well, so nothing rests on these hues alone.
TERRITORIES = ("#0072b2", "#d55e00", "#009e73", "#b0509a", "#c99700", "#5b4bc4", "#2fa7c9", "#7f6240")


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
DATA = Grade("data route", CHOSEN, 5)
CONTROL = Grade("control route", INK, 1.6, "4 4")
BACKUP = Grade("backup path", "#7fd1b4", 12)  # wide and pale, to show on both sides of a route on the same link
BOUGHT = Grade("link with modules bought", CHOSEN, 5)
FAILED = Grade("fails", ALARM, 5)


def grade_of(share: Fraction) -> Grade:
    used, whole = share.as_integer_ratio()
    return GRADES[sum(100 * used > step * whole for step in (40, 70, 90))] if used else UNUSED
