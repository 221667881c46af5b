"""Sums by index."""

import numpy as np
from numpy.typing import ArrayLike

from nsdplang.sparse.model import Floats, Ints


def totals(index: Ints, values: ArrayLike, count: int = 0) -> Floats:
    """Always floats, which `bincount` does not give when there are no values."""
    return np.bincount(index, np.asarray(values), count).astype(float, copy=False)
