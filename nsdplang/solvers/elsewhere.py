"""A generator in a child process, where it computes on a core of its own."""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from nsdplang.solvers.processes import Child, Message

_POLL = 0.02

_Item = TypeVar("_Item")
_running: list[Iterator[Any]] = []  # in the child


def elsewhere(items: Callable[[], Iterator[_Item]], stop: Callable[[], bool]) -> Iterator[_Item]:
    """Each item is computed only when it is asked for. Raises OSError if the child fails.

    `items` and what it yields are pickled, and no item is None.
    """
    child = Child(("", 1))
    answers: SimpleQueue[Message] = SimpleQueue()
    job: Callable[[object], object] = partial(_begin, items)
    try:
        while True:
            threading.Thread(target=child.ask, args=(job, answers), name="nsdplang child", daemon=True).start()
            kind, content = _await(answers, stop)
            if kind == "failed":
                raise ChildProcessError(content)
            if content is None:
                return
            yield content
            job = _advance
    finally:
        child.kill()


def _await(answers: SimpleQueue[Message], stop: Callable[[], bool]) -> Message:
    while not stop():
        try:
            return answers.get(timeout=_POLL)
        except Empty:
            continue
    return "done", None


def _begin(items: Callable[[], Iterator[object]], report: object) -> object:
    _running.append(items())
    return _advance(report)


def _advance(report: object) -> object:
    return next(_running[0], None)
