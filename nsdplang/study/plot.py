"""A sweep's rows as a figure: the first varied param along the axis, and a series for each of the rest."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from nsdplang.errors import NsdpError
from nsdplang.errors.installing import pip_install
from nsdplang.files.writing import StrPath, check_writable, replacing
from nsdplang.study.rows import figure_column, param_column
from nsdplang.study.store import Row

_PANELS = {
    "objective": "objective",
    "instances": "instances",
    "hops": "hops",
    "peak_link_use": "peak link use",
}
_PANELS_IF_USED = {
    "investment": "investment",
    "rejected": "slices turned away",
    "transport": "transport",
    "fixed_cost": "fixed cost",
}
# Okabe and Ito's colours, each with a marker of its own, read without colour vision too.
_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000"]
_MARKERS = "osD^vPX*"


def check_plot(path: StrPath) -> None:
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise NsdpError(f"cannot draw {path}: the name must end in .png, .svg or .pdf")
    check_writable(path)
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise NsdpError(f"--plot needs matplotlib: {pip_install('matplotlib')}") from error


def plot(rows: Sequence[Row], varied: Sequence[str], path: StrPath) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    along, *others = [*map(param_column, varied), "spec"]
    others = [name for name in others if len({row[name] for row in rows}) > 1]
    series: dict[str, list[Row]] = {}
    for row in rows:
        series.setdefault(", ".join(f"{name} = {row[name]}" for name in others), []).append(row)
    further = {figure_column(name, varied): title for name, title in _PANELS_IF_USED.items()}
    panels = _PANELS | {column: title for column, title in further.items() if any(row[column] for row in rows)}
    across = math.ceil(len(panels) / 2)
    with matplotlib.rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(3 + 4 * across, 7), layout="constrained")
        for place, (column, title) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(2, across, place)
            _draw(axes, series, along, column)
            axes.set(xlabel=along, ylabel=title)
        if others:
            figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
        notes = ["hollow: not proved optimal"] * any(row["status"] == "feasible" for row in rows)
        if absent := sum(row["objective"] is None for row in rows):
            notes.append(f"not drawn: {absent} of {len(rows)} points, which have no design")
        figure.supxlabel("; ".join(notes), fontsize="small")
        with replacing(path) as stream:
            figure.savefig(stream, format=Path(path).suffix[1:].lower(), dpi=90)


def _draw(axes: Any, series: dict[str, list[Row]], along: str, column: str) -> None:
    labels = list(dict.fromkeys(str(row[along]) for rows in series.values() for row in rows))
    try:
        at, spread = {label: float(label) for label in labels}, 0.0
    except ValueError:
        at, spread = {label: float(index) for index, label in enumerate(labels)}, 0.6 / len(series)
        axes.set_xticks(range(len(labels)), labels, rotation=20 if len(labels) > 4 else 0)
    for index, (name, rows) in enumerate(series.items()):
        rows = sorted(rows, key=lambda row: at[str(row[along])])
        x = [at[str(row[along])] + spread * (index - (len(series) - 1) / 2) for row in rows]
        y = [math.nan if row[column] is None else row[column] for row in rows]
        style = {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}
        axes.plot(x, y, label=name, linestyle="none" if spread else "-", **style)
        unproved = [value if row["status"] == "feasible" else math.nan for row, value in zip(rows, y, strict=True)]
        axes.plot(x, unproved, linestyle="none", markerfacecolor="white", **style)
    axes.grid(axis="y", color="#dddddd")
    axes.spines[["top", "right"]].set_visible(False)
