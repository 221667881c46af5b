"""Getting an answer to each piece of work, here or from an executor, whatever happens to it."""

import uuid
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import TypeVar

from nsdplang.errors import NsdpError
from nsdplang.study.cluster import only_once, watching_workers

_A = TypeVar("_A")

_POLL = 0.2  # seconds; on Windows, Ctrl-C is noticed only between waits


@dataclass(frozen=True)
class Crash:
    reason: str


def answers(
    works: Mapping[str, Callable[[], _A]], executor: Executor | None
) -> Generator[tuple[str, _A | Crash], None, None]:
    """Each key with its answer, as they come."""
    if executor is None:
        yield from ((key, _attempt(work)) for key, work in works.items())
    else:
        with watching_workers(executor):
            yield from _answers_from(executor, works)


def _answers_from(
    executor: Executor, works: Mapping[str, Callable[[], _A]]
) -> Generator[tuple[str, _A | Crash], None, None]:
    """Work whose worker dies gets one more try: the death may not have been its fault."""
    running: dict[Future[_A | Crash], str] = {}
    ended: SimpleQueue[Future[_A | Crash]] = SimpleQueue()
    retried: set[str] = set()

    def submit(key: str) -> None:
        try:
            future = executor.submit(_attempt_once, f"nsdp-{uuid.uuid4().hex}", works[key])
        except Exception as error:
            future = Future()
            future.set_exception(error)
        running[future] = key
        future.add_done_callback(ended.put)

    try:
        for key in works:
            submit(key)
        while running:
            try:
                future = ended.get(timeout=_POLL)
            except Empty:
                continue
            key = running.pop(future)
            failure = NsdpError("the executor cancelled it") if future.cancelled() else future.exception()
            if failure is None:
                yield key, future.result()
            elif key in retried:
                yield key, _crash(failure)
            else:
                retried.add(key)
                submit(key)
    finally:
        for future in running:
            future.cancel()


def _attempt(work: Callable[[], _A]) -> _A | Crash:
    try:
        return work()
    except Exception as error:
        return _crash(error)


def _attempt_once(name: str, work: Callable[[], _A]) -> _A | Crash:
    with only_once(name):
        return _attempt(work)


def _crash(error: BaseException) -> Crash:
    return Crash(str(error) if isinstance(error, NsdpError) else f"{type(error).__name__}: {error}")
