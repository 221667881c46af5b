"""Strategies that compute in Python, on shared state, take turns. A solver works beside them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nsdplang.search.strategy import Context, Steps


class Turns:
    """Two such threads at once would also be slow: each of NumPy's calls would wait for the interpreter's lock."""

    def __init__(self) -> None:
        self._turn, self._next_in_line = threading.Lock(), threading.Lock()

    def taking(self, strategy: Callable[[Context], Steps]) -> Callable[[Context], Steps]:
        def in_turns(context: Context) -> Steps:
            steps = strategy(context)
            while True:
                self._wait()
                try:
                    work = next(steps)
                except StopIteration:
                    return
                finally:
                    self._turn.release()
                yield work

        return in_turns

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Within a step: let the others go on."""
        self._turn.release()
        try:
            yield
        finally:
            self._wait()

    def _wait(self) -> None:
        with self._next_in_line:  # or whoever has just had a turn would take the next one too
            self._turn.acquire()
