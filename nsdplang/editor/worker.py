"""One thread for all checking, so that messages are read meanwhile and stale work is dropped at once."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

from nsdplang.editor.stale import Stale, checkpoint, unwanted

_Result = TypeVar("_Result")


class OvertakenError(Exception):
    """An edit came before the answer."""


class Worker:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "nsdp-check")
        self._waiting: set[Event] = set()

    async def do(self, work: Callable[[], _Result]) -> _Result:
        """Raises OvertakenError. If the caller is cancelled, the work is too."""

        def run() -> _Result:
            unwanted.set(dropped)
            try:
                checkpoint()
                return work()
            except Stale:
                raise OvertakenError from None

        self._waiting.add(dropped := Event())
        try:
            result = await asyncio.get_running_loop().run_in_executor(self._thread, run)
            if dropped.is_set():
                raise OvertakenError
            return result
        finally:
            dropped.set()
            self._waiting.discard(dropped)

    def drop_all(self) -> None:
        for dropped in self._waiting:
            dropped.set()
