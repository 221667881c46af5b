"""The standard streams, where they are pipes."""

import errno
import os
import sys
from typing import BinaryIO


def is_closed_pipe(error: OSError) -> bool:
    """Windows says EINVAL when the reader has gone. It says so for a bad file name too, but then names the file."""
    if isinstance(error, BrokenPipeError):
        return True
    return sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None


def private_streams() -> tuple[BinaryIO, BinaryIO]:
    """Standard input and output on descriptors of their own, where no library can read or print."""
    reading, writing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb+") as nothing:
        for descriptor in (0, 1):
            os.dup2(nothing.fileno(), descriptor)
    return reading, writing
