"""Writing a file so that a failure leaves the old one as it was."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from nsdplang.errors import NsdpError

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` only when the block ends without an error."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or device must be written through, never replaced.
            with open(path, "wb") as stream:
                yield stream
        else:
            with _beside(os.path.realpath(path)) as draft:
                yield draft
    except BrokenPipeError:
        raise
    except OSError as error:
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
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
