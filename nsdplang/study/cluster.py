"""What a Dask cluster needs that other executors do not."""

import logging
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from nsdplang.errors import NsdpError
from nsdplang.errors.installing import pip_install

_log = logging.getLogger("nsdplang")

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 2.0  # between counts of a cluster's workers


@contextmanager
def connected(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        raise NsdpError(f"--scheduler needs Dask: {pip_install('distributed')}") from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise NsdpError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        yield client.get_executor(pure=False)


@contextmanager
def watching_workers(executor: Executor) -> Iterator[None]:
    """Says so each time that the executor's cluster, if it has one, is left without workers."""
    client, ended = getattr(executor, "_client", executor), threading.Event()  # Dask has no public way to it
    if hasattr(client, "nthreads"):
        threading.Thread(target=_watch, args=(client, ended), daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def only_once(name: str) -> Iterator[None]:
    """Dask hands a dead worker's task to three more. A mark on its scheduler makes those refuse the work."""
    if not _is_worker():
        yield
        return
    from distributed import Event

    begun = Event(name)
    try:
        if begun.is_set():
            raise NsdpError("its worker died")
        begun.set()
        yield
    finally:
        begun.clear()


def _watch(client: Any, ended: threading.Event) -> None:
    had_workers = True
    while not ended.wait(_LOOK_SECONDS):
        with suppress(Exception):  # a lost scheduler fails the jobs themselves, which say why
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                message = "waiting: the scheduler has no workers; start some with `dask worker %s`"
                _log.warning(message, client.scheduler.address)
            had_workers = has_workers


def _is_worker() -> bool:
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):
            return distributed.get_worker() is not None
    return False
