"""Building HTML and SVG in such a way that whatever is not markup is escaped."""

from collections.abc import Iterable
from html import escape

from nsdplang.errors.diagnostics import printable


class Markup(str):
    """Text that is HTML or SVG already."""


Content = str | Iterable["Content"] | None


def join(*children: Content) -> Markup:
    return Markup("".join(map(_written, children)))


def lines(texts: Iterable[str]) -> Markup:
    """Text with line breaks, as a tooltip takes it."""
    return Markup("\n".join(map(_written, texts)))


def tag(name: str, /, *children: Content, **attributes: str | float | None) -> Markup:
    """An element, named as in a selector: `tag("td.figure", "7", data_node="edge")`."""
    name, _, classes = name.partition(".")
    start = f'{name} class="{classes.replace(".", " ")}"' if classes else name
    for key, value in attributes.items():
        if value is not None:
            text = _written(value) if isinstance(value, str) else f"{round(value, 2):g}"
            start += f' {key.replace("_", "-")}="{text}"'
    if name in ("input", "meta"):
        return Markup(f"<{start}>")
    return Markup(f"<{start}>{''.join(map(_written, children))}</{name}>")


def _written(content: Content) -> str:
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        return escape(printable(content))
    return "" if content is None else "".join(map(_written, content))
