"""A small spec whose best design is known by hand, and variations on it."""

from dataclasses import replace
from pathlib import Path

import nsdplang

STORED = Path(__file__).parent / "stored"
SPEC, DESIGN = STORED / "town.nsdp", STORED / "bare.json"


def edited(path, *edits):
    text = path.read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    return text


def town(*edits, more=""):
    return nsdplang.loads(edited(SPEC, *edits) + more)


def town_design():
    return nsdplang.load_result(DESIGN).design


def town_result(spec):
    """The stored result as if it had just been solved for this spec."""
    result = nsdplang.load_result(DESIGN)
    return replace(result, design=replace(result.design, spec=spec))
