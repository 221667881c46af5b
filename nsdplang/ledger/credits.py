"""Which strategy did what."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from nsdplang.design import StrategyRecord


class Credits:
    """Each thread works for one strategy at a time. The ledger's lock guards the records."""

    def __init__(self) -> None:
        self.records: dict[str, StrategyRecord] = {}
        self._thread = threading.local()

    @property
    def current(self) -> str | None:
        return getattr(self._thread, "strategy", None)

    @contextmanager
    def to(self, strategy: str) -> Iterator[None]:
        before, self._thread.strategy = self.current, strategy
        try:
            yield
        finally:
            self._thread.strategy = before

    def add(self, work: float = 0.0, designs: int = 0, bounds: int = 0) -> None:
        if name := self.current:
            known = self.records.get(name, StrategyRecord(name))
            totals = {"work": known.work + work, "designs": known.designs + designs, "bounds": known.bounds + bounds}
            self.records[name] = replace(known, **totals)  # type: ignore[arg-type]
