"""An editor's open files, whose diagnostics follow each edit."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcException
from pygls.lsp.server import LanguageServer

from nsdplang import __version__
from nsdplang.editor.checking import check
from nsdplang.editor.lifecycle import Lifecycle
from nsdplang.editor.messages import Messages, file_of
from nsdplang.editor.problems import Problem, problems
from nsdplang.editor.project import Project, identity
from nsdplang.editor.worker import OvertakenError, Worker
from nsdplang.errors import NsdpError
from nsdplang.errors.diagnostics import Diagnostic, Span

_Result = TypeVar("_Result")


class Session(LanguageServer):
    protocol: Lifecycle

    def __init__(self) -> None:
        # Whole texts: pygls would apply a change to lines that also end at form feeds, as no editor's do.
        super().__init__(
            "nsdp", __version__, text_document_sync_kind=types.TextDocumentSyncKind.Full, protocol_cls=Lifecycle
        )
        self.project, self.worker = Project({}), Worker()
        self._uris: dict[str, str] = {}
        self._reads: dict[str, set[str]] = {}  # the files on which each open file's diagnostics depend
        self._due: list[tuple[str, bool]] = []  # the open files to check, and whether for causes too; the last first
        self._shown: dict[str, list[Problem]] = {}
        self._publishing: asyncio.Task[None] | None = None
        self._asking = 0

    @property
    def messages(self) -> Messages:
        return Messages(self.workspace.position_codec, dict(self._uris))

    def can(self, capability: str) -> bool:
        """Whether the client declared it, under `text_document`."""
        declared: object = self.client_capabilities.text_document
        for name in capability.split("."):
            declared = getattr(declared, name, None)
        return bool(declared)

    def edited(self, uri: str, opened: bool = False) -> None:
        file, text = file_of(uri), self.workspace.get_text_document(uri).source
        self._uris[file] = uri
        self.project = self.project.edited({file: text.replace("\r\n", "\n").replace("\r", "\n")})
        if not opened:  # a question about the old text has no use
            self.worker.drop_all()
        self._check_again({file}, on_disk=opened)

    def closed(self, uri: str) -> None:
        file = file_of(uri)
        for held in (self._uris, self._reads, self._shown):
            held.pop(file, None)
        self.project = replace(self.project, texts={own: self.project.texts[own] for own in self._uris})
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
        self._check_again({file}, on_disk=True)

    def saved(self, files: set[str]) -> None:
        if any(file.endswith(".nsdp") or file in self._uris or self._is_read(file) for file in files):
            self._check_again(files, on_disk=True)

    async def ask(self, question: Callable[[Project], _Result]) -> _Result:
        """A question goes before diagnostics, since someone is waiting for it."""
        self._asking += 1
        self._pause()
        try:
            return await self.worker.do(partial(question, self.project))
        except OvertakenError:
            raise JsonRpcContentModified from None
        except NsdpError as error:
            raise JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed) from None
        finally:
            self._asking -= 1
            self._resume()

    def report_server_error(self, error: Exception, source: object) -> None:
        """A request's own error reaches the editor as its answer."""
        if not isinstance(error, JsonRpcException):
            self.window_log_message(types.LogMessageParams(types.MessageType.Error, repr(error)))

    def _check_again(self, first: set[str], on_disk: bool) -> None:
        """Other open files follow, since any spec may have begun or ceased to include them."""
        if on_disk:
            identity.cache_clear()
            folders = [*self.workspace.folders] or filter(None, [self.workspace.root_uri])
            self.project = Project(self.project.texts, tuple(map(file_of, folders)), self.project.revision + 1)
        files = sorted(self._uris, key=lambda file: file in first)
        self._due = [(file, with_causes) for with_causes in (True, False) for file in files]
        self._pause()
        self._resume()

    def _is_read(self, file: str) -> bool:
        return any(file in read for read in self._reads.values())

    def _pause(self) -> None:
        if self._publishing:
            self._publishing.cancel()
        self._publishing = None

    def _resume(self) -> None:
        if self._due and not self._asking and not self._publishing:
            self._publishing = asyncio.ensure_future(self._publish())

    async def _publish(self) -> None:
        while self._due:
            file, with_causes = self._due[-1]
            try:
                found, self._reads[file] = await self.worker.do(partial(_examined, self.project, file, with_causes))
            except Exception as error:
                logging.getLogger(__name__).exception("checking %s failed", file)
                found = [_failure(file, error)]
            self._due.pop()
            if with_causes and found == self._shown[file]:
                continue
            self._shown[file] = found
            uri, messages = self._uris[file], self.messages
            diagnostics, version = list(map(messages.diagnostic, found)), self.workspace.get_text_document(uri).version
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics, version))


def _examined(project: Project, file: str, with_causes: bool) -> tuple[list[Problem], set[str]]:
    return problems(project, file, with_causes), set(project.once(check, project.roots(file)[0]).named_at)


def _failure(file: str, error: Exception) -> Problem:
    """With no diagnostics at all, the spec would look right."""
    start = Span(file, 1, 1, 0)
    return Problem(Diagnostic("error", "", f"nsdp could not check this file: {error!r}", start), start)
