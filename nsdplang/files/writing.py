"""Writing a file so that a failure leaves the old one as it was."""

import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from nsdplang.errors import NsdpError
from nsdplang.files.streams import is_closed_pipe

StrPath = str | os.PathLike[str]

_PAUSES = (0.01, 0.05, 0.15, 0.3)  # seconds


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` only when the block ends without an error."""
    is_device = os.path.exists(path) and not os.path.isfile(path)
    try:
        if is_device:
            # A pipe or device must be written through, never replaced.
            with open(path, "wb") as stream:
                yield stream
        else:
            with _beside(os.path.realpath(path)) as draft:
                yield draft
    except OSError as error:
        if is_device and is_closed_pipe(error):
            raise
        raise NsdpError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


def write_text(path: StrPath, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode("utf-8"))


def check_writable(path: StrPath) -> None:
    """Refuse an output path before the work whose result it is to hold."""
    folder = os.path.dirname(os.path.abspath(path))
    if os.path.isdir(path):
        raise NsdpError(f"cannot write {os.fspath(path)}: it is a folder")
    if not os.path.isdir(folder):
        raise NsdpError(f"cannot write {os.fspath(path)}: its folder does not exist")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise NsdpError(f"cannot write {os.fspath(path)}: permission denied")


@contextmanager
def _beside(target: str) -> Iterator[BinaryIO]:
    draft = os.path.join(os.path.dirname(target), f".nsdp-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            yield stream
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        _replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            if sys.platform == "win32":
                os.chmod(draft, stat.S_IWRITE)  # a read-only file cannot be removed there
            os.unlink(draft)


def _replace(draft: str, target: str) -> None:
    """Windows cannot replace a file that is open. A virus scanner soon lets go of it, and a spreadsheet does not."""
    for pause in (*_PAUSES, None):
        try:
            return os.replace(draft, target)
        except PermissionError as error:
            if sys.platform != "win32" or not os.stat(draft).st_mode & stat.S_IWRITE:
                raise
            if pause is None:
                raise PermissionError(error.errno, "it is open in another program; close it there") from error
            time.sleep(pause)
