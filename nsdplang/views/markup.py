"""Building HTML and SVG in such a way that whatever is not markup is escaped."""

from collections.abc import Iterable
from html import escape

from nsdplang.errors.diagnostics import printable


class Markup(str):
    """Text that is HTML or SVG already."""


Content = str | Iterable["Content"] | None


def join(*children: Content) -> Markup:
    parts: list[str] = []
    for child in children:
        if isinstance(child, Markup):
            parts.append(child)
        elif isinstance(child, str):
            parts.append(escape(printable(child)))
        elif child is not None:
            parts.append(join(*child))
    return Markup("".join(parts))


def tag(name: str, /, *children: Content, **attributes: str | float | None) -> Markup:
    """An element, named as in a selector: `tag("td.figure", "7", data_node="edge")`."""
    name, *classes = name.split(".")
    stated = {"class": " ".join(classes) or None, **attributes}
    written = "".join(
        f' {key.replace("_", "-")}="{join(value) if isinstance(value, str) else f"{round(value, 2):g}"}"'
        for key, value in stated.items()
        if value is not None
    )
    if name in ("input", "meta"):
        return Markup(f"<{name}{written}>")
    return Markup(f"<{name}{written}>{join(*children)}</{name}>")
