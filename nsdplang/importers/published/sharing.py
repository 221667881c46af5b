"""Turning tables of who may share with whom into few `isolate` and `separate` rules."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product

from nsdplang.spec import Isolation, Separation

Member = tuple[str, str]  # slice, function
_Box = tuple[set[int], set[int], set[int], set[int]]  # slices, others, functions, peers


def isolations(
    holdings: Mapping[str, Sequence[str]], functions: Sequence[str], apart: Iterable[tuple[Member, Member]]
) -> tuple[Isolation, ...]:
    """Rules that keep exactly the pairs in `apart` from sharing, whichever way round a pair is given.

    `holdings` has the functions of each slice. Finding the fewest rules is NP-hard, so this is greedy.
    """
    slices = list(holdings)
    slice_index = {name: index for index, name in enumerate(slices)}
    function_index = {name: index for index, name in enumerate(functions)}
    relation = _Relation([{function_index[f] for f in held} for held in holdings.values()], len(functions))
    for (one, function), (other, peer) in apart:
        relation.forbid(slice_index[one], slice_index[other], function_index[function], function_index[peer])
    return tuple(
        Isolation(_named(slices, box[0]), _named(slices, box[1]), *(_named(functions, s) for s in box[2:]))
        for box in relation.cover()
    )


def separations(slices: Sequence[str], apart: Iterable[tuple[str, str]]) -> tuple[Separation, ...]:
    """The same for slices that may not share a node."""
    pairs = (((one, ""), (other, "")) for one, other in apart)
    rules = isolations(dict.fromkeys(slices, ("",)), [""], pairs)
    return tuple(Separation(rule.slices, rule.others) for rule in rules)


def _named(names: Sequence[str], indices: set[int]) -> tuple[str, ...]:
    return tuple(names[index] for index in sorted(indices))


class _Relation:
    """For each ordered pair of slices, sets of (function, peer) cells held as the bits of an integer."""

    def __init__(self, held: list[set[int]], width: int) -> None:
        self.held = held
        self.width = width
        pairs = list(product(range(len(held)), repeat=2))
        # A cell that names a function which its slice lacks is in neither set: a rule may cover it or not.
        self.allowed = {(s, t): self._cells(held[s], held[t]) if s != t else 0 for s, t in pairs}
        self.pending = dict.fromkeys(pairs, 0)

    def forbid(self, s: int, t: int, f: int, g: int) -> None:
        for pair, cell in [((s, t), 1 << f * self.width + g), ((t, s), 1 << g * self.width + f)]:
            self.pending[pair] |= cell & self.allowed[pair]
            self.allowed[pair] &= ~cell

    def cover(self) -> Iterator[_Box]:
        for s, t in combinations(range(len(self.held)), 2):
            by_rows = self._rectangles(s, t)
            by_columns = [(functions, peers) for peers, functions in self._rectangles(t, s)]
            fewest = by_rows if len(by_rows) <= len(by_columns) else by_columns
            for functions, peers in sorted(fewest, key=lambda rectangle: sorted(rectangle[0])):
                if self.pending[s, t] & self._cells(functions, peers):
                    box = self._widened({s}, {t}, functions, peers)
                    self._settle(box)
                    yield box

    def _cells(self, functions: Iterable[int], peers: Iterable[int]) -> int:
        row = sum(1 << g for g in peers)
        return sum(row << f * self.width for f in functions)

    def _rectangles(self, s: int, t: int) -> list[tuple[set[int], set[int]]]:
        """At most one for each function of s; short rows go first, since longer ones may be their unions."""
        allowed, pending = self.allowed[s, t], self.pending[s, t]
        rows = {f: {g for g in self.held[t] if not allowed >> f * self.width + g & 1} for f in self.held[s]}
        rectangles = []
        for f in sorted(rows, key=lambda f: (len(rows[f]), f)):
            if pending & self._cells([f], rows[f]):
                functions = {other for other in rows if rows[f] <= rows[other]}
                pending &= ~self._cells(functions, rows[f])
                rectangles.append((functions, rows[f]))
        return rectangles

    def _widened(self, slices: set[int], others: set[int], functions: set[int], peers: set[int]) -> _Box:
        cells = self._cells(functions, peers)
        for t in range(len(self.held)):
            if self._helps(slices, [t], cells):
                others.add(t)
        for s in range(len(self.held)):
            if self._helps([s], others, cells):
                slices.add(s)
        if slices & others and not self._allowed_in(slices | others, slices | others) & cells:
            slices = others = slices | others
        allowed = self._allowed_in(slices, others)
        functions = {f for f in range(self.width) if not allowed & self._cells([f], peers)}
        peers = {g for g in range(self.width) if not allowed & self._cells(functions, [g])}
        return slices, others, self._trimmed(functions, slices), self._trimmed(peers, others)

    def _helps(self, slices: Iterable[int], others: Iterable[int], cells: int) -> bool:
        gains = any(self.pending[pair] & cells for pair in product(slices, others))
        return gains and not self._allowed_in(slices, others) & cells

    def _allowed_in(self, slices: Iterable[int], others: Iterable[int]) -> int:
        cells = 0
        for pair in product(slices, others):
            cells |= self.allowed[pair]
        return cells

    def _trimmed(self, functions: set[int], slices: set[int]) -> set[int]:
        """All the functions, which a rule need not list, or else only those that its slices have."""
        present = set().union(*(self.held[s] for s in slices))
        return set(range(self.width)) if present <= functions else functions & present

    def _settle(self, box: _Box) -> None:
        slices, others, functions, peers = box
        forward, backward = self._cells(functions, peers), self._cells(peers, functions)
        for s, t in product(slices, others):
            self.pending[s, t] &= ~forward
            self.pending[t, s] &= ~backward
