"""What a relaxation has learnt about each chain's states, for the heuristics to follow."""

from typing import NamedTuple

from nsdplang.search.strands.chains import Chain
from nsdplang.search.strands.menus import Menu
from nsdplang.sparse.model import Floats, Ints


class Advice(NamedTuple):
    """The entries of all menus are numbered one menu after another."""

    menus: list[Menu | None]  # by chain
    first: Ints  # entry, by chain
    prices: Floats  # by entry
    usage: Floats  # by entry: how often the relaxation took it of late
    surcharges: Floats  # by arc

    def entries(self, chain: Chain) -> slice:
        return slice(*self.first[chain.number : chain.number + 2])
