"""The words that tell one model from another."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from nsdplang.sparse.model import Label, SparseModel


class Stamp(Sequence[Label]):
    """One label: a kind, and digests of some names and of the model's numbers.

    The numbers are hashed on first use, which a writer does beside its other work.
    """

    def __init__(self, kind: str, names: list[list[str]], model: SparseModel) -> None:
        self._words = kind, hashlib.sha256(ascii(names).encode()).hexdigest()[:2]
        bounds = model.row_lower, model.row_upper, model.col_lower, model.col_upper
        self._arrays = model.c, *bounds, model.integrality, model.A.data, model.A.indices, model.A.indptr
        self._labels: list[Label] = []

    def __len__(self) -> int:
        return 1

    def __getitem__(self, index: Any) -> Any:
        if not self._labels:
            numbers = hashlib.sha256()
            for array in self._arrays:
                numbers.update(np.ascontiguousarray(array).data)
            self._labels = [(*self._words, numbers.hexdigest()[:5])]
        return self._labels[index]
