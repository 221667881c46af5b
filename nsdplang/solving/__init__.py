"""Finding a verified design and proving how good it is."""

from nsdplang.solving.api import solve
from nsdplang.solving.standing import Progress

__all__ = ["Progress", "solve"]
