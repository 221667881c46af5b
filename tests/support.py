"""Paths and skip rules that the tests share."""

import importlib
import os
import shutil
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "examples"
CASES = sorted((ROOT / "tests" / "cases").glob("*.nsdp"))

NSDP = [sys.executable, "-m", "nsdplang"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data is absent")


def expected(case):
    """A case's optimum from its first line, or None if it is infeasible."""
    word = case.read_text(encoding="utf-8").splitlines()[0].removeprefix("# expect:").strip()
    return None if word == "infeasible" else float(word)


def wait_for(condition):
    """The first true value of the condition. The limit only keeps a broken test from hanging."""
    give_up = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.02)
    return value


def require_program(name):
    return shutil.which(name) or _missing(name)


def require_module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return _missing(name)


def _missing(name):
    if os.environ.get("NSDP_REQUIRE_TOOLS"):
        pytest.fail(f"{name} is required but not installed")
    pytest.skip(f"{name} is not installed")
