"""What a strategy is given, and how it reports its work.

Work is counted, never timed. One unit is what takes a laptop about a millisecond, as estimated from sizes and counts.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger
from nsdplang.search.engine import Engine

WAITING = None  # yielded in place of work: nothing to do until the ledger changes or another strategy takes a step

_Answer = TypeVar("_Answer")
Steps = Iterator[float | None]
Task = Generator[float, None, _Answer]  # some steps of a strategy, for `yield from`, and their answer


@dataclass(frozen=True)
class Context:
    problem: Problem
    ledger: Ledger
    engine: Engine  # the strategy's own
    seed: int  # differs between the copies of a strategy
    cores: int = 1
    routed: set[bytes] = field(default_factory=set)  # the placements that some strategy has had the solver route


@dataclass(frozen=True)
class Strategy:
    """`steps` yields after each step the work that it did, or WAITING, and returns when it has no more to give.

    The engine counts the work of its solves itself. A step is not interrupted, so a long one should look at
    `ledger.finished`. With several cores, strategies run in threads: what they share must bear that.
    """

    name: str
    steps: Callable[[Context], Steps]
    share: float = 1.0  # of the work, against the others' shares, while all of them gain
    after: float = 0.0  # the work that others do first, unless a core is idle
    copies: int = 1  # each with a seed of its own
    is_patient: bool = False  # its gains come late, so its share does not shrink while it gains nothing
    is_due: Callable[[], bool] = lambda: True  # it waits until this holds
