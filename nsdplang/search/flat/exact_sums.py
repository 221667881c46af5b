"""Amounts that can be added and taken away for ever with no rounding."""

import numpy as np

from nsdplang.sparse.model import Floats

LAST_DIGIT = 1 + 1e-15  # a sum fills a capacity only beyond this factor


def on_one_grid(amounts: Floats, total: float) -> Floats:
    """Rounded down to multiples of a power of two, so that sums up to the total are exact. None becomes 0."""
    step = np.spacing(2 * max(total, 1e-200))
    return np.asarray(np.maximum(np.floor(amounts / step), amounts > 0) * step)
