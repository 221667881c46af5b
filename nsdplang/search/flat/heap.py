"""A binary heap with the least key on top."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.sparse.model import Floats, Ints


class Heap(Arrays):
    keys: Floats
    items: Ints
    size: int

    def __init__(self, capacity: int) -> None:
        self.keys = np.zeros(capacity + 1)
        self.items = np.zeros(capacity + 1, np.int64)


@kernel
def push(heap: Heap, key: float, item: int) -> None:
    keys, items = heap.keys, heap.items
    at = heap.size
    heap.size = at + 1
    while at > 0:
        parent = (at - 1) >> 1
        if keys[parent] <= key:
            break
        keys[at] = keys[parent]
        items[at] = items[parent]
        at = parent
    keys[at] = key
    items[at] = item


@kernel
def pop(heap: Heap) -> int:
    keys, items = heap.keys, heap.items
    top: int = items[0]
    size = heap.size - 1
    heap.size = size
    key = keys[size]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if key <= keys[child]:
            break
        keys[at] = keys[child]
        items[at] = items[child]
        at = child
    keys[at] = key
    items[at] = items[size]
    return top
