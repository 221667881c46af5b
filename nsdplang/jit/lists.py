"""Lists of lists as two flat arrays."""

import operator
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numba import extending, types
from numba.core.typing.templates import AbstractTemplate, infer_global

from nsdplang.jit.arrays import Arrays, make_view, numba_type
from nsdplang.sparse.model import Ints


class Lists(Arrays):
    """`lists[k]` is `items[first[k] : first[k + 1]]`, in compiled code too."""

    first: Ints
    items: Ints

    def __init__(self, owners: Ints, items: Ints, count: int) -> None:
        self.first = starts(np.bincount(owners, minlength=count))
        self.items = items[np.argsort(owners, kind="stable")]

    def __getitem__(self, owner: int) -> Ints:
        return self.items[self.first[owner] : self.first[owner + 1]]

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        owners = np.repeat(np.arange(len(lists)), [len(items) for items in lists])
        return cls(owners, np.fromiter(chain.from_iterable(lists), np.int64), len(lists))

    def owners(self) -> Ints:
        """By item."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def inverted(self, count: int) -> "Lists":
        """For each of so many items, the lists that hold it."""
        return Lists(self.items, self.owners(), count)


def starts(sizes: Ints | Sequence[int]) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


class _Indexing(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        if arguments[0] == numba_type(Lists) and isinstance(arguments[1], types.Integer):
            return numba_type(Ints)(arguments[0], types.int64)
        return None


def _index(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Without the checks and corrections of a slice, which are slow to compile."""
    kind, (lists, owner), array_type = signature.args[0], arguments, numba_type(Ints)
    first, items = (
        context.make_array(array_type)(
            context, builder, context.get_getattr(kind, name)(context, builder, kind, lists, name)
        )
        for name in ("first", "items")
    )
    start = builder.load(builder.gep(first.data, [owner]))
    stop = builder.load(builder.gep(first.data, [builder.add(owner, owner.type(1))]))
    return make_view(context, builder, array_type, builder.gep(items.data, [start]), [builder.sub(stop, start)])


infer_global(operator.getitem)(_Indexing)
extending.lower_builtin(operator.getitem, type(numba_type(Lists)), types.Integer)(_index)
