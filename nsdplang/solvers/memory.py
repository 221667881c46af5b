"""How much memory a solve can count on."""

import os
from contextlib import suppress
from pathlib import Path

_ASSUMED = 8 * 2**30  # bytes, where the system does not say
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def machine_memory() -> int:
    """In bytes. It is what the machine or container has, not what is free, so that a solve repeats."""
    memory = _ASSUMED
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for limit in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            memory = min(memory, int(Path(limit).read_text(encoding="ascii")))
    return memory
