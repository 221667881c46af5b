"""Solving every combination of parameter values, resumably."""

from nsdplang.study.runner import sweep

__all__ = ["sweep"]
