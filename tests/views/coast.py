"""A small operator's network, with regions, downlink, purchases and a protected slice."""

from functools import cache
from pathlib import Path

import nsdplang

COAST = Path(__file__).with_suffix(".nsdp")


@cache
def coast_result():
    spec = nsdplang.load(COAST)
    return spec, nsdplang.solve(spec, method="direct", threads=1)
