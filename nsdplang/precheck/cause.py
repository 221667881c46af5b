"""A proof that a spec is infeasible, and what it rests on."""

from collections.abc import Sequence
from dataclasses import dataclass

from nsdplang.errors.diagnostics import Diagnostic

_MOST_NAMES = 6


@dataclass(frozen=True)
class Cause:
    """These slices alone have no design, given the bandwidth of `arcs` and the resources of `nodes`.

    The proof also uses whichever the slices have of `attributes`: split, max_latency, max_delay and protect.
    `risk` is the link, by its index, or the named risk that makes protection impossible.
    """

    diagnostic: Diagnostic
    slices: tuple[str, ...]
    attributes: tuple[str, ...] = ()
    arcs: tuple[int, ...] = ()
    nodes: tuple[str, ...] = ()
    risk: int | str | None = None


def show_names(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")
