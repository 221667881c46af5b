"""A small project that uses the whole language, and places in it."""

from pathlib import Path

from nsdplang.editor.project import Project, identity
from nsdplang.editor.tree import written

FOLDER = Path(__file__).parent / "plan"
PLAN, FUNCTIONS = (identity(str(FOLDER / name)) for name in ("plan.nsdp", "functions.nsdp"))
TEXT = Path(PLAN).read_text(encoding="utf-8")


def place(text, marked):
    """The line and column, from 1, of the | in a stretch of the text."""
    before = text[: text.index(marked.replace("|", "")) + marked.index("|")]
    return before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1


def at(marked, text=TEXT, file=PLAN):
    """The arguments of a question about a place."""
    return Project({file: text}), file, *place(text, marked)


def shown(span):
    return Path(span.file).name, span.line, written(span)


def line_of(words, text=TEXT):
    return place(text, "|" + words)[0]
