"""Between the editor's places and URIs, and the checker's spans and files."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from lsprotocol import types
from pygls import uris
from pygls.workspace import PositionCodec

from nsdplang.editor.completion import Choice
from nsdplang.editor.navigation import Entry
from nsdplang.editor.problems import Problem
from nsdplang.editor.project import identity
from nsdplang.editor.roles import roles
from nsdplang.editor.stale import checkpoint
from nsdplang.errors.diagnostics import Span

# The protocol's token type for each kind of word.
COLOURS = {
    "KEYWORD": "keyword",
    "KEY": "property",
    "UNIT": "type",
    "NUMBER": "number",
    "STRING": "string",
    "COMMENT": "comment",
}

_Item, _Symbol, _Severity = types.CompletionItemKind, types.SymbolKind, types.DiagnosticSeverity
_SEVERITIES = {"error": _Severity.Error, "warning": _Severity.Warning, "note": _Severity.Information}
_ITEMS = {
    "keyword": _Item.Keyword,
    "attribute": _Item.Property,
    "unit": _Item.Unit,
    "word": _Item.EnumMember,
    "file": _Item.File,
    "param": _Item.Constant,
    "function": _Item.Function,
    "slice": _Item.Class,
    "template": _Item.Interface,
}
_SYMBOLS = {
    **dict.fromkeys(["access", "core", "app"], _Symbol.Object),
    **dict.fromkeys(["data", "control"], _Symbol.Function),
    **dict.fromkeys(["include", "import", "replan"], _Symbol.File),
    "param": _Symbol.Constant,
    "set": _Symbol.Array,
    "slice": _Symbol.Class,
    "template": _Symbol.Interface,
    "module": _Symbol.Module,
}


def file_of(uri: str) -> str:
    path = uris.to_fs_path(uri) if uri.startswith("file:") else None
    return identity(path) if path else uri


class Messages:
    def __init__(self, codec: PositionCodec, open_uris: dict[str, str]) -> None:
        self._codec, self._open_uris = codec, open_uris

    def uri(self, file: str) -> str:
        """An open file keeps the editor's own spelling."""
        return self._open_uris.get(identity(file)) or uris.from_fs_path(identity(file)) or file

    def place(self, text: str, position: types.Position) -> tuple[int, int]:
        """The line and column, from 1 and in characters."""
        line = "".join(text.split("\n")[position.line : position.line + 1])
        column = bisect_left(range(len(line)), position.character, key=lambda end: self._units(line[:end]))
        return position.line + 1, column + 1

    def range(self, first: Span, last: Span | None = None) -> types.Range:
        last = last or first
        return types.Range(self._position(first, 0), self._position(last, last.length))

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri(span.file), self.range(span))

    def edit(self, span: Span, text: str) -> types.TextEdit:
        return types.TextEdit(self.range(span), text)

    def diagnostic(self, problem: Problem) -> types.Diagnostic:
        found, related = problem.diagnostic, None
        if found.span and found.span.text and found.span != problem.span and not found.span.file.startswith("<"):
            related = [types.DiagnosticRelatedInformation(self.location(found.span), "here")]
        return types.Diagnostic(
            self.range(problem.span),
            str(found.to_dict()["message"]),
            _SEVERITIES[found.severity],
            found.code or None,
            source="nsdp",
            related_information=related,
        )

    def completion(self, choice: Choice, span: Span) -> types.CompletionItem:
        typed_quote = span.text[span.column - 1 :].startswith('"') and span.length > 0
        return types.CompletionItem(
            choice.text,
            kind=_ITEMS.get(choice.kind, _Item.Variable),
            detail=choice.detail or None,
            filter_text=None if typed_quote or choice.text[0] != '"' else choice.text.strip('"'),
            text_edit=self.edit(span, choice.text),
        )

    def symbol(self, entry: Entry) -> types.DocumentSymbol:
        return types.DocumentSymbol(
            entry.name,
            _SYMBOLS.get(entry.keyword, _Symbol.Property),
            self.range(entry.first, entry.last),
            self.range(entry.first),
            detail=entry.keyword,
            children=[self.symbol(inner) for inner in entry.inner],
        )

    def flat_symbols(
        self, entries: Sequence[Entry], uri: str, container: str | None = None
    ) -> Iterator[types.SymbolInformation]:
        for entry in entries:
            location = types.Location(uri, self.range(entry.first, entry.last))
            kind = _SYMBOLS.get(entry.keyword, _Symbol.Property)
            yield types.SymbolInformation(location=location, name=entry.name, kind=kind, container_name=container)
            yield from self.flat_symbols(entry.inner, uri, entry.name)

    def colours(self, text: str) -> types.SemanticTokens:
        """Each token's line and column count from the token before it."""
        data, kinds, last = [], list(COLOURS), (0, 0)
        for number, (line, found) in enumerate(zip(lines := text.split("\n"), roles(lines), strict=True)):
            checkpoint()
            for word in (word for word in found if word.kind in COLOURS):
                start = self._units(line[: word.start])
                shift = start - last[1] * (number == last[0])
                data += [number - last[0], shift, self._units(word.text), kinds.index(word.kind), 0]
                last = number, start
        return types.SemanticTokens(data)

    def _position(self, span: Span, offset: int) -> types.Position:
        return types.Position(span.line - 1, self._units(span.text[: span.column - 1 + offset]))

    def _units(self, text: str) -> int:
        return len(text) if text.isascii() else self._codec.client_num_units(text)
