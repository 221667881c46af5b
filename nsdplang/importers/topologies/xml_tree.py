"""XML as a tree whose elements know their lines, with no entities and no reading of other files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings
from nsdplang.importers.topologies.graph import check_limits, malformed

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)""")


@dataclass(slots=True)
class Element:
    tag: str  # without its namespace prefix
    attributes: dict[str, str]
    line: int
    column: int
    children: list["Element"]
    pieces: list[str]

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *path: str) -> list["Element"]:
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def text_at(self, *path: str) -> str | None:
        found = self.all(*path)
        return found[0].text if found else None

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield child
            yield from child.descendants()

    def span(self, source: Source) -> Span:
        return _span(source, self.line, self.column, len(self.tag) + 1)


def declared_encoding(data: bytes) -> str | None:
    """What an XML declaration names, unless the bytes are UTF-8: editors convert files and leave it be."""
    match = _ENCODING.match(data[:300])
    if not match or match[1].lower().startswith((b"utf", b"us-ascii", b"ascii")):
        return None
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return match[1].decode()
    return None


def parse_xml(source: Source, findings: Findings) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, 1, 0, [], [])]
    count = 0

    def here() -> Span:
        return _span(source, parser.CurrentLineNumber, parser.CurrentColumnNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if excess := check_limits(len(stack), count):
            raise findings.fatal("E506", excess, here())
        element = Element(
            tag.rpartition(":")[2], attributes, parser.CurrentLineNumber, parser.CurrentColumnNumber, [], []
        )
        stack[-1].children.append(element)
        stack.append(element)

    def doctype(_name: str, _system: str | None, _public: str | None, has_declarations: bool) -> None:
        if has_declarations:
            message = "declarations inside a DOCTYPE are refused, since entities can expand without limit"
            raise findings.fatal("E507", message, here())

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda text: stack[-1].pieces.append(text)
    parser.StartDoctypeDeclHandler = doctype
    text = source.text
    if declaration := _DECLARATION.match(text):  # the text is decoded already; blanks keep the columns
        text = re.sub(r".", " ", declaration[0]) + text[declaration.end() :]
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code).replace("not well-formed (invalid token)", "a stray character")
        problem = problem.replace("no element found", "the file ends too soon")
        raise malformed(findings, "XML", problem, _span(source, error.lineno, error.offset)) from error
    return stack[0].children[0]


def _span(source: Source, line: int, column: int, length: int = 1) -> Span:
    return Span(source.file, line, column + 1, length, source.lines[min(line, len(source.lines)) - 1])
