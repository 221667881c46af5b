"""What each node could hold with every module bought, and what each site's traffic needs, in whole numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from nsdplang.precheck.graph import common_unit, whole
from nsdplang.spec import Node, Slice, Spec

Amounts = tuple[int, ...]  # of each of `Rooms.resources`


class Rooms:
    def __init__(self, spec: Spec) -> None:
        self.resources = tuple(dict.fromkeys(name for function in spec.functions for name in function.needs))
        stated = [function.needs for function in spec.functions] + [node.resources for node in spec.nodes]
        stated += [module.resources for module in spec.modules]
        self.unit = common_unit(amount for amounts in stated for amount in amounts.values())
        self.needs = {function.name: self._amounts(function.needs) for function in spec.functions}
        self.room = {node.name: self._room(spec, node) for node in spec.nodes}
        self.central = {node.name: None for node in spec.nodes if node.kind != "access"}
        self._most: dict[tuple[Amounts, str], float] = {}
        self.most_anywhere = {function: self.most(function, self.central) for function in self.needs}

    def most(self, function: str, nodes: Iterable[str]) -> float:
        """The most instances that one of these nodes can hold, or -1 if there are no nodes."""
        return max((self._most_in(self.room[node], function) for node in nodes), default=-1)

    def taken(self, counts: Iterable[tuple[str, int]]) -> Amounts:
        """By so many instances of each function."""
        total = (0,) * len(self.resources)
        for function, count in counts:
            total = tuple(so_far + count * need for so_far, need in zip(total, self.needs[function], strict=True))
        return total

    def _most_in(self, room: Amounts, function: str) -> float:
        if (room, function) not in self._most:
            pairs = zip(room, self.needs[function], strict=True)
            self._most[room, function] = min((has // need for has, need in pairs if need), default=math.inf)
        return self._most[room, function]

    def _amounts(self, stated: Mapping[str, Fraction]) -> Amounts:
        return tuple(whole(stated[name], self.unit) if name in stated else 0 for name in self.resources)

    def _room(self, spec: Spec, node: Node) -> Amounts:
        room = self._amounts(node.resources)
        for module in (spec.module[name] for name in node.modules):
            added = zip(room, self._amounts(module.resources), strict=True)
            room = tuple(has + module.at_most * more for has, more in added)
        return room


class Sites:
    """A slice's sites: what each sends and receives, in 1/`unit` bit/s, and how much of the chain it could run."""

    def __init__(self, spec: Spec, rooms: Rooms, item: Slice, unit: int) -> None:
        self.item = item
        self.shares = [Fraction(1), *(spec.function[name].compression for name in item.chain)]  # by leg
        entering = zip(self.shares, item.chain, strict=False)
        self.load_per_unit = [share / spec.function[name].capacity / unit for share, name in entering]
        self.rates = [(whole(demand.rate, unit), whole(demand.downlink, unit)) for demand in item.demands]
        self.traffic: dict[str, int] = {}
        for demand, (up, down) in zip(item.demands, self.rates, strict=True):
            self.traffic[demand.origin] = self.traffic.get(demand.origin, 0) + up + down
        ratios = [load.as_integer_ratio() for load in self.load_per_unit]
        self.counts = {
            site: tuple([-(-traffic * above // below) for above, below in ratios])
            for site, traffic in self.traffic.items()
        }
        cases = {(rooms.room[site], counts) for site, counts in self.counts.items()}
        depths = {case: self._depth(rooms, *case) for case in cases}
        self.depth = {site: depths[rooms.room[site], counts] for site, counts in self.counts.items()}

    def _depth(self, rooms: Rooms, room: Amounts, counts: Sequence[int]) -> int:
        """The longest split that the slice allows and the site has room for."""
        allowed = list(zip(self.item.chain, counts, strict=True))[: self.item.max_split]
        fitting = (all(map(int.__le__, rooms.taken(allowed[: depth + 1]), room)) for depth in range(len(allowed)))
        return sum(fitting)
