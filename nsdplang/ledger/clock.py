"""The time that limits are measured in. It stands still while the search is being compiled."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

_log = logging.getLogger("nsdplang")
_stopped = (0.0, math.inf)  # the seconds that it has stood still before, and since when it does now


def now() -> float:
    lost, since = _stopped
    return min(time.monotonic(), since) - lost


@contextmanager
def compiling() -> Iterator[None]:
    global _stopped
    _log.warning("compiling the search for this machine: about half a minute, once, and outside any time limit")
    lost, since = _stopped = _stopped[0], time.monotonic()
    try:
        yield
    finally:
        _stopped = lost + time.monotonic() - since, math.inf
