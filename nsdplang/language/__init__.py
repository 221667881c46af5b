"""Reading and writing .nsdp text. Nothing here imports NumPy, so that checking a spec is quick."""

from nsdplang.language.loading import load, loads

__all__ = ["load", "loads"]
