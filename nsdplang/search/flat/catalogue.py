"""For each node or link, the combinations of modules that are worth buying, cheapest first."""

from functools import cache
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.offers import Offers
from nsdplang.jit.arrays import Arrays, Floats2
from nsdplang.jit.kernels import kernel
from nsdplang.jit.lists import Lists, starts
from nsdplang.sparse.model import Bools, Floats, Ints

_MOST_KITS = 4096  # for one place; past this they are thinned, and a cover may be a little dearer than it need be
_MOST_KITS_OF_SEVERAL_RESOURCES = 256


class Catalogue(Arrays):
    """A *kit* is one such combination. A place's first kit costs nothing, and its last gives the most."""

    first: Ints  # kit, by place
    last: Ints
    gives: Floats2  # by kit and resource; a link has one resource
    price: Floats2  # by kit and account

    def __init__(self, offers: Offers, for_sale: Ints, by_place: Lists, gives: Floats, prices: Floats, need: Floats):
        """`for_sale` and `gives` are by offer, and `prices` by module and account. No place has more than `need`."""
        self._by_place = by_place
        self._kits = [_Kits(np.zeros((1, len(need))), np.zeros((1, prices.shape[1])), [])]
        self._kits_of = np.zeros(len(by_place.first) - 1, np.int64)
        offer_of_module = dict(zip(offers.module[by_place.items].tolist(), by_place.items.tolist(), strict=True))

        @cache
        def kits_of(stock: tuple[tuple[int, int], ...]) -> int:
            chosen = [offer_of_module[module] for module, _ in stock]
            counts = [count for _, count in stock]
            self._kits.append(
                _combine(counts, gives[chosen], offers.price[chosen], prices[offers.module[chosen]], need)
            )
            return len(self._kits) - 1

        for place in np.flatnonzero(np.diff(by_place.first)).tolist():
            listed = self._by_place[place]
            self._kits_of[place] = kits_of(
                tuple(zip(offers.module[listed].tolist(), for_sale[listed].tolist(), strict=True))
            )
        first = starts([len(kits.gives) for kits in self._kits])
        self.first = first[self._kits_of]
        self.last = first[self._kits_of + 1] - 1
        self.gives = np.concatenate([kits.gives for kits in self._kits])
        self.price = np.concatenate([kits.prices for kits in self._kits])

    def count_modules(self, kit_by_place: Ints, counts: Ints) -> None:
        """Adds the kits' modules to `counts`, which is by offer."""
        for place in np.flatnonzero(self.gives[kit_by_place].any(axis=1)).tolist():
            listed = self._by_place[place]
            kit = kit_by_place[place] - self.first[place]
            for lot in reversed(self._kits[self._kits_of[place]].lots):
                counts[listed[lot.module]] += lot.size * lot.is_taken[kit]
                kit = lot.earlier_kit[kit]


@kernel
def cheapest_kit(catalogue: Catalogue, place: int, shortage: Floats) -> int:
    """The first that makes up for the shortage of every resource, or else the last."""
    gives = catalogue.gives
    kit: int = catalogue.first[place]
    last: int = catalogue.last[place]
    if len(shortage) == 1:
        while kit < last:
            middle = (kit + last) >> 1
            if gives[middle, 0] >= shortage[0]:
                last = middle
            else:
                kit = middle + 1
        return kit
    resource = 0
    while kit < last and resource < len(shortage):
        if gives[kit, resource] >= shortage[resource]:
            resource += 1
        else:
            kit += 1
            resource = 0
    return kit


class _Lot(NamedTuple):
    """So many of one module, and how each kit came from those before this lot was considered."""

    module: int
    size: int
    is_taken: Bools
    earlier_kit: Ints


class _Kits(NamedTuple):
    gives: Floats
    prices: Floats
    lots: list[_Lot]


def _combine(counts: list[int], gives: Floats, money: Floats, prices: Floats, need: Floats) -> _Kits:
    """A bounded knapsack for every size at once. Lots of 1, 2, 4 and so on add up to any count."""
    kits = np.zeros((1, len(need) + 1 + prices.shape[1]))  # what each gives, its money, and its prices by account
    modules = np.c_[gives, money, prices]
    most = _MOST_KITS if np.count_nonzero(gives.any(axis=0)) == 1 else _MOST_KITS_OF_SEVERAL_RESOURCES
    lots = []
    for module, count in enumerate(counts):
        size = 1
        while size := min(size, count):
            both = np.r_[kits, kits + size * modules[module]]
            kept = _undominated(np.minimum(both[:, : len(need)], need), both[:, len(need)])
            if len(kept) > most:
                kept = kept[np.unique(np.geomspace(1, len(kept), most).round().astype(np.int64) - 1)]
            lots.append(_Lot(module, size, kept >= len(kits), kept % len(kits)))
            kits = both[kept]
            count -= size
            size *= 2
    return _Kits(kits[:, : len(need)], kits[:, len(need) + 1 :], lots)


def _undominated(gives: Floats, money: Floats) -> Ints:
    """By price, those that give more of something than each cheaper one."""
    order = np.lexsort((-gives.sum(axis=1), money))
    gives = gives[order][:, gives.any(axis=0)]
    if gives.shape[1] == 1:
        return order[np.r_[True, gives[1:, 0] > np.maximum.accumulate(gives[:-1, 0])]]
    is_covered = (gives[:, None] <= gives).all(axis=2)
    return order[~np.tril(is_covered, -1).any(axis=1)]
