"""Finding a verified design and proving how good it is."""

from nsdplang.ledger import Progress
from nsdplang.search.api import solve

__all__ = ["Progress", "solve"]
