"""Users' text in a CSV file, which a spreadsheet must not run."""

import re

# Where a spreadsheet would see a formula begin. In many countries it starts a new cell at a semicolon.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[-=+@\uff0d\uff1d\uff0b\uff20])")


def without_formulas(text: str) -> str:
    return _FORMULA.sub(r"\1'", text)
