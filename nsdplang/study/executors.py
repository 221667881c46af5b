"""The executors behind --jobs and --scheduler."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from nsdplang.errors import NsdpError

_T = TypeVar("_T")

_CONNECT_SECONDS = 10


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
        for child in multiprocessing.active_children():
            child.kill()
        super().shutdown(wait)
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


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent does, even by a kill."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        raise NsdpError("--scheduler needs Dask: pip install distributed") from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise NsdpError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        yield client.get_executor(pure=False)
