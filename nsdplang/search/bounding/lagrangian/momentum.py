"""Steps along noisy subgradients, each price at its own pace."""

from collections.abc import Callable

import numpy as np

from nsdplang.sparse.model import Floats


class Momentum:
    """A price moves by the mean of its recent subgradients over their size, as in the Adam method."""

    def __init__(self, size: int, memory: float = 0.9, floor: float = 0.05) -> None:
        self._memory, self._floor = memory, floor
        self._mean, self._square = np.zeros((2, size))

    def direction(self, subgradient: Floats) -> Floats:
        self._mean += (1 - self._memory) * (subgradient - self._mean)
        self._square += (1 - self._memory) / 10 * (subgradient**2 - self._square)
        return np.asarray(self._mean / (np.sqrt(self._square) + self._floor))

    def carry(self, carried: Callable[[Floats], Floats]) -> None:
        self._mean, self._square = carried(self._mean), carried(self._square)
