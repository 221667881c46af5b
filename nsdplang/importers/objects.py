"""NetworkX graphs and pandas frames as the files that they would be saved as, so that one reader checks both."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from datetime import timedelta
from numbers import Integral, Real
from typing import Any


def is_graph(data: object) -> bool:
    return all(hasattr(data, name) for name in ("nodes", "edges", "is_directed"))


def is_frame(data: object) -> bool:
    return all(hasattr(data, name) for name in ("columns", "index", "itertuples"))


def graph_as_json(graph: Any) -> bytes:
    """Node-link JSON, with a line for each node and link, so that a message shows the one at fault."""
    nodes = (_texts(stated) | {"id": _name(node)} for node, stated in graph.nodes(data=True))
    edges = (
        _texts(stated) | {"source": _name(source), "target": _name(target)}
        for source, target, stated in graph.edges(data=True)
    )
    lists = (",\n".join(json.dumps(item, ensure_ascii=False) for item in items) for items in (nodes, edges))
    text = '{{"directed": {}, "nodes": [\n{}\n], "edges": [\n{}\n]}}'.format(json.dumps(graph.is_directed()), *lists)
    return text.encode("utf-8", "replace")


def frame_as_csv(frame: Any) -> bytes:
    """The index is a column, unless it only counts the rows."""
    levels, headings = list(frame.index.names), [_heading(heading) for heading in frame.columns]
    is_square = set(frame.index) == set(frame.columns)
    has_index = any(levels) or is_square or not all(isinstance(label, Integral) for label in frame.index)
    # pandas keeps a column that became the index, if asked to.
    kept = [at for at, level in enumerate(levels) if has_index and (not level or _heading(level) not in headings)]
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_ALL, lineterminator="\n")
    unnamed = "name" if len(levels) == 1 and not is_square else ""
    writer.writerow([*(_heading(levels[at]) or unnamed for at in kept), *headings])
    for label, *cells in frame.itertuples(name=None):
        labels = label if len(levels) > 1 else (label,)
        writer.writerow(map(_text, [*(labels[at] for at in kept), *cells]))
    return stream.getvalue().encode("utf-8", "replace")


def _texts(stated: Mapping[object, object]) -> dict[str, Any]:
    return {str(key): _texts(value) if isinstance(value, Mapping) else _text(value) for key, value in stated.items()}


def _name(node: object) -> str:
    return _text(node) if isinstance(node, Real) else str(node)


def _heading(heading: object) -> str:
    return " ".join(map(_text, heading)) if isinstance(heading, tuple) else _text(heading)


def _text(value: object) -> str:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, timedelta):
        return f"{value / timedelta(microseconds=1):.15g} us"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if value != value else f"{float(value):.15g}"  # 101.0 is the site 101, in a column with gaps
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        parts = list(map(_text, value))
        return ", ".join(sorted(parts) if isinstance(value, set | frozenset) else parts)
    return str(value)
