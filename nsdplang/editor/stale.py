"""Giving up work that nobody waits for any more."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from types import FrameType

unwanted: ContextVar[Event] = ContextVar("unwanted", default=Event())  # noqa: B039 (the default is never set)


class Stale(BaseException):
    """Like an interrupt, it passes through the checker's own handlers."""


def checkpoint() -> None:
    if unwanted.get().is_set():
        raise Stale


@contextmanager
def checkpoints_in(package: str) -> Iterator[None]:
    """Makes each call of a function of this package a checkpoint, for work that has none. It runs slower."""

    def called(frame: FrameType, event: str, _: object) -> None:
        if dropped.is_set() and frame.f_globals.get("__name__", "").startswith(package):
            raise Stale

    dropped, tracer = unwanted.get(), sys.gettrace()
    sys.settrace(called)
    try:
        yield
    finally:
        sys.settrace(tracer)
