"""Random choices that a seed fixes for good."""

from collections.abc import Iterable, Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Dice:
    """Built on `Random.random` alone, the one method whose sequence Python keeps between releases."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed).random

    def uniform(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def whole(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + int(self._random() * (high - low + 1))

    def choice(self, items: Sequence[T]) -> T:
        return items[self.whole(0, len(items) - 1)]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self._random())

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        """This many different items, or all of them."""
        if 2 * count > len(items):
            return self.shuffled(items)[:count]
        drawn: dict[T, None] = {}
        while len(drawn) < count:
            drawn[self.choice(items)] = None
        return list(drawn)
