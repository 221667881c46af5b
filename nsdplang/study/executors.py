"""The executors behind --jobs and --scheduler."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar

from nsdplang.errors import NsdpError
from nsdplang.study.cluster import connected

_T = TypeVar("_T")

_KILL_SECONDS = 0.1  # between rounds of ending processes


def executor_for(jobs: int, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """None stands for this process."""
    if jobs < 1:
        raise NsdpError(f"--jobs must be 1 or more, not {jobs}")
    if scheduler:
        return connected(scheduler)
    return LocalProcesses(jobs) if jobs > 1 else nullcontext()


class LocalProcesses(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own, so that a death costs one call and not the pool."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        return super().submit(self._in_own_process, fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Ends the processes at once, whatever they are doing."""
        super().shutdown(wait=False, cancel_futures=True)
        # A thread may be just about to start its process, so one round is not enough.
        for thread in self._threads:
            while thread.is_alive():
                _kill_children()
                thread.join(_KILL_SECONDS)
        _kill_children()
        for pool in self._pools.values():
            pool.shutdown(wait)

    def _in_own_process(self, fn: Callable[..., _T], *args: Any, **kwargs: Any) -> _T:
        thread = threading.get_ident()
        if thread not in self._pools:
            self._pools[thread] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_parent)
        try:
            return self._pools[thread].submit(fn, *args, **kwargs).result()
        except BrokenExecutor:
            self._pools.pop(thread).shutdown()
            raise


def _kill_children() -> None:
    for child in multiprocessing.active_children():
        child.kill()


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent does, even by a kill."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
