"""Numbers as people write them: which of the point and the comma marks the decimals."""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from nsdplang.importers.numbers import exact

_OTHER = {".": ",", ",": "."}
_GROUPS = " '\u2019_"
# Thousands come in threes; in India, in twos before the last three.
_FORMS = {
    mark: re.compile(
        rf"([-+]?)(\d*|[1-9]\d{{0,2}}([{_OTHER[mark]}{_GROUPS}])(?:\d{{3}}\3)*\d{{3}}|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}](\d*))?([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark in _OTHER
}


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, Fraction]:
    """The text's value under each decimal mark that can read it."""
    values = {}
    for mark, form in _FORMS.items():
        match = form.fullmatch(text.replace("\u2212", "-"))
        if match and mark not in match[2] and not (match[3] and match[5]):
            digits = "".join(filter(str.isdigit, match[2]))
            if (value := exact(f"{match[1]}{digits}.{match[4] or ''}{match[5] or ''}")) is not None:
                values[mark] = value
    return values


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some number can only be read with."""
    return {mark for text in texts if len(values := readings(text)) == 1 for mark in values}


class Notation:
    """Settles a column's numbers with two readings, such as 1,250, if the file shows which is meant."""

    def __init__(self, column: Iterable[str], file_marks: set[str], delimiter: str | None) -> None:
        texts = set(column)
        self._file_marks, self._delimiter = file_marks, delimiter
        self._shown_with = {sign: marks_shown(text for text in texts if sign in text) for sign in _OTHER}

    def mark_for(self, text: str) -> str | None:
        sign = "," if "," in text else "."
        if shown := self._shown_with[sign]:  # other numbers of the column show what this sign does
            return next(iter(shown)) if len(shown) == 1 else None
        if sign == ",":
            return None
        if self._file_marks:
            return next(iter(self._file_marks)) if len(self._file_marks) == 1 else None
        # Semicolons come from countries that write 1.250 for 1250, and so do trailing zeros between tabs.
        is_doubtful = self._delimiter == ";" or (self._delimiter != "," and text.endswith("0"))
        return None if is_doubtful else "."
