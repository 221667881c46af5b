"""The earlier names of `hop_bounds`, which go with the slice-by-slice heuristic."""

from nsdplang.search.paths.hop_bounds import HopBounds as Price
from nsdplang.search.paths.hop_bounds import bound_hops as price_bundles
from nsdplang.search.paths.hop_bounds import has_room_for_hop_bounds as is_worth_pricing

__all__ = ["Price", "is_worth_pricing", "price_bundles"]
