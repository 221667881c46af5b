"""Each file in mistakes/ holds one kind of mistake. A case is some lines, and a comment with what they must be told."""

from fractions import Fraction
from pathlib import Path

import pytest

import nsdplang
from nsdplang.language.formatter import format_text

SOUND = """\
access du { cpu = 8 }
core edge { cpu = 8 }
app cloud
link du, cloud <-> edge { delay = 1 ms }
data f { cpu = 1, capacity = 1 Gbps }
chain f
slice video { demand du -> cloud { rate = 1 Mbps } }
"""
CASES = [
    pytest.param(*case.strip().rsplit("\n# ", 1), id=f"{path.stem}-{number}")
    for path in sorted((Path(__file__).parent / "mistakes").glob("*.nsdp"))
    for number, case in enumerate(path.read_text(encoding="utf-8").split("\n\n"), 1)
]


def diagnostics_of(text):
    try:
        return nsdplang.loads(text).warnings
    except nsdplang.SpecError as error:
        return error.diagnostics


@pytest.mark.parametrize(("lines", "expected"), CASES)
def test_a_mistake_gets_one_diagnostic_that_names_its_cause(lines, expected):
    (found,) = diagnostics_of(SOUND + lines)
    place, code, words = expected.split(" ", 2)
    assert (f"{found.line - len(SOUND.splitlines())}:{found.column}", found.code) == (place, code)
    assert words in (found.hint, found.message)


def test_reading_goes_on_after_a_syntax_error():
    text = "core Le Mans\nslice s {\n  ues: 1\n  rate = 1 Mbps\n  Uses amf\n}\nslice t {\ncore a\nlink a -- b"
    assert [(d.line, d.code) for d in diagnostics_of(text)] == [
        (1, "E102"),
        (3, "E102"),
        (5, "E102"),
        (7, "E103"),
        (9, "E102"),
    ]


@pytest.mark.parametrize("unit", ["Gbps", "gbps", "GBPS", "Gbit/s", "Gb/s", "Gbits/sec", "Gb / s", "G", "GbE"])
def test_a_rate_takes_the_units_of_a_table(unit):
    text = f"param rate = 2 {unit}\nupdate link * <-> * {{ bandwidth = rate / 4 + 2{unit}/2 }}\n{SOUND}"
    assert nsdplang.loads(text).arcs[0].bandwidth == 1.5e9
    assert nsdplang.loads(text, {"rate": f"4 {unit}"}).arcs[0].bandwidth == 2e9
    assert f"param rate = 2 {unit.replace(' ', '')}\n" in format_text(text, "a")


@pytest.mark.parametrize("unit", ["us", "\u00b5s", "\u03bcs", "usec", "microseconds"])
def test_a_time_takes_the_units_of_a_table(unit):
    assert nsdplang.loads(f"link du -> cloud {{ delay = 5 {unit} }}\n{SOUND}").arcs[0].delay == Fraction(5, 10**6)
