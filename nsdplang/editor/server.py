"""The requests and notifications of the Language Server Protocol that `nsdp lsp` answers."""

import gc
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified

from nsdplang.editor.completion import complete
from nsdplang.editor.hover import hover
from nsdplang.editor.messages import COLOURS, file_of
from nsdplang.editor.navigation import definitions, outline, references
from nsdplang.editor.problems import problems
from nsdplang.editor.project import Project
from nsdplang.editor.renaming import rename, renameable
from nsdplang.editor.session import Session
from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.files.streams import private_streams
from nsdplang.language.formatter import format_text

_Result = TypeVar("_Result")
_session = Session()
_on = _session.feature


def serve() -> bool:
    """Whether the client shut the server down before it ended."""
    logging.getLogger("pygls").setLevel(logging.CRITICAL)  # it logs each refused or overtaken request as a fault
    gc.freeze()  # the protocol's many classes would slow every collection
    sys.setswitchinterval(0.0005)  # the next edit is read while this one is checked
    try:
        _session.start_io(*private_streams())
    finally:
        _session.worker.drop_all()
    return _session.protocol.is_shut_down


async def _at_cursor(params: Any, question: Callable[..., _Result], *more: object) -> _Result:
    file, messages = file_of(params.text_document.uri), _session.messages

    def asked(project: Project) -> _Result:
        return question(project, file, *messages.place(project.text(file), params.position), *more)

    return await _session.ask(asked)


@_on(types.INITIALIZED)
async def _watch_files(params: types.InitializedParams) -> None:
    """Specs read tables, topologies and designs under any name."""
    workspace = _session.client_capabilities.workspace
    if workspace and workspace.did_change_watched_files and workspace.did_change_watched_files.dynamic_registration:
        options = types.DidChangeWatchedFilesRegistrationOptions([types.FileSystemWatcher("**/*")])
        watching = types.Registration("files", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        await _session.client_register_capability_async(types.RegistrationParams([watching]))


@_on(types.TEXT_DOCUMENT_DID_OPEN)
def _opened(params: types.DidOpenTextDocumentParams) -> None:
    _session.edited(params.text_document.uri, opened=True)


@_on(types.TEXT_DOCUMENT_DID_CHANGE)
def _edited(params: types.DidChangeTextDocumentParams) -> None:
    _session.edited(params.text_document.uri)


@_on(types.TEXT_DOCUMENT_DID_SAVE)
def _saved(params: types.DidSaveTextDocumentParams) -> None:
    _session.saved({file_of(params.text_document.uri)})


@_on(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: types.DidCloseTextDocumentParams) -> None:
    _session.closed(params.text_document.uri)


@_on(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _files_changed(params: types.DidChangeWatchedFilesParams) -> None:
    _session.saved({file_of(change.uri) for change in params.changes})


@_on(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[".", '"', "/"]))
async def _completion(params: types.CompletionParams) -> types.CompletionList:
    try:
        choices, span = await _at_cursor(params, complete)
    except JsonRpcContentModified:
        return types.CompletionList(is_incomplete=True, items=[])  # so the editor asks again
    messages = _session.messages
    return types.CompletionList(is_incomplete=False, items=[messages.completion(choice, span) for choice in choices])


@_on(types.TEXT_DOCUMENT_HOVER)
async def _hover(params: types.HoverParams) -> types.Hover | None:
    if not (found := await _at_cursor(params, hover)):
        return None
    return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, found[0]), _session.messages.range(found[1]))


@_on(types.TEXT_DOCUMENT_DEFINITION)
async def _definition(params: types.DefinitionParams) -> list[types.Location]:
    spans = await _at_cursor(params, definitions)
    return list(map(_session.messages.location, spans))


@_on(types.TEXT_DOCUMENT_REFERENCES)
async def _references(params: types.ReferenceParams) -> list[types.Location]:
    spans = await _at_cursor(params, references, params.context.include_declaration)
    return list(map(_session.messages.location, spans))


@_on(types.TEXT_DOCUMENT_PREPARE_RENAME)
async def _prepare_rename(params: types.PrepareRenameParams) -> types.PrepareRenamePlaceholder:
    mention, _ = await _at_cursor(params, renameable)
    return types.PrepareRenamePlaceholder(_session.messages.range(mention.span), mention.symbol.name)


@_on(types.TEXT_DOCUMENT_RENAME)
async def _rename(params: types.RenameParams) -> types.WorkspaceEdit:
    edits, messages = await _at_cursor(params, rename, params.new_name), _session.messages
    return types.WorkspaceEdit({messages.uri(file): [messages.edit(*own) for own in edits[file]] for file in edits})


@_on(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(code_action_kinds=[types.CodeActionKind.QuickFix]))
async def _fixes(params: types.CodeActionParams) -> list[types.CodeAction]:
    """A client that takes only commands gets none, since a fix is an edit."""
    if not _session.can("code_action.code_action_literal_support"):
        return []
    uri, messages = params.text_document.uri, _session.messages
    return [
        types.CodeAction(
            f"Change to {problem.fix}",
            types.CodeActionKind.QuickFix,
            [messages.diagnostic(problem)],
            is_preferred=_session.can("code_action.is_preferred_support") or None,
            edit=types.WorkspaceEdit({uri: [messages.edit(problem.span, problem.fix)]}),
        )
        for problem in await _session.ask(lambda project: problems(project, file_of(uri)))
        if problem.fix and params.range.start.line < problem.span.line <= params.range.end.line + 1
    ]


@_on(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def _outline(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    uri, messages = params.text_document.uri, _session.messages
    entries = await _session.ask(lambda project: outline(project, file_of(uri)))
    if _session.can("document_symbol.hierarchical_document_symbol_support"):
        return list(map(messages.symbol, entries))
    return list(messages.flat_symbols(entries, uri))


@_on(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, types.SemanticTokensLegend(list(COLOURS.values()), []))
async def _colours(params: types.SemanticTokensParams) -> types.SemanticTokens:
    file, messages = file_of(params.text_document.uri), _session.messages
    return await _session.ask(lambda project: messages.colours(project.text(file)))


@_on(types.TEXT_DOCUMENT_FORMATTING)
async def _formatting(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    """A text with a syntax error is left as it is, without a complaint at every save."""
    uri, file = params.text_document.uri, file_of(params.text_document.uri)

    def formatted(project: Project) -> tuple[str, str]:
        with suppress(SpecError):
            return project.text(file), format_text(project.text(file), file)
        return "", ""

    old, new = await _session.ask(formatted)
    if old == new:
        return []
    last = old.rpartition("\n")[2]
    whole = _session.messages.range(Span(file, 1), Span(file, old.count("\n") + 1, 1, len(last), last))
    is_crlf = "\r\n" in _session.workspace.get_text_document(uri).source
    return [types.TextEdit(whole, new.replace("\n", "\r\n") if is_crlf else new)]
