"""Solvers behind one protocol. Nothing here knows about slices, and importing it loads no SciPy."""

from nsdplang.solvers.processes import warm_up
from nsdplang.solvers.registry import find_solver

__all__ = ["find_solver", "warm_up"]
