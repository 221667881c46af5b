"""Standard streams that are closed, as a service or a scheduler may leave them."""

import io
import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Messages(io.FileIO):
    """Standard error, where a message that nobody can read is no reason to stop the work."""

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data)
        except OSError:
            return memoryview(data).nbytes


def replace_closed_streams() -> None:
    """Python has None for a stream that was closed at the start, and the next file opened would take its number."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            nothing = os.open(os.devnull, os.O_RDWR)
            setattr(sys, name, os.fdopen(nothing, "w" if descriptor else "r", errors="backslashreplace"))
    original = sys.__stderr__
    if original and sys.stderr is original and not original.isatty():
        messages = io.BufferedWriter(_Messages(original.fileno(), "w", closefd=False))
        sys.stderr = io.TextIOWrapper(messages, original.encoding, "backslashreplace", line_buffering=True)
