"""`nsdp lsp` in a process of its own, through a real client."""

import asyncio
import shutil
import sys

import pytest
import pytest_lsp
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

from tests.editor.plan import FOLDER, TEXT, line_of, place

pytestmark = pytest.mark.asyncio(loop_scope="module")

# The server ends at once if it would solve, start a program or write a file.
GUARDED = """
import os, sys
def guard(event, details):
    writes = event == "open" and isinstance(details[0], str) and details[2] & (os.O_WRONLY | os.O_RDWR)
    is_own = writes and (details[0] == os.devnull or "__pycache__" in details[0])
    solves = event == "import" and details[0].startswith(("nsdplang.solvers", "nsdplang.search", "scipy"))
    if (writes and not is_own) or solves or event in ("subprocess.Popen", "os.remove"):
        print("forbidden:", event, details[0], file=sys.stderr, flush=True)
        os._exit(9)
sys.addaudithook(guard)
from nsdplang.cli.main import main
sys.exit(main(["lsp"]))
"""


@pytest_lsp.fixture(config=ClientServerConfig([sys.executable, "-c", GUARDED]), scope="module", loop_scope="module")
async def client(lsp_client: LanguageClient):
    lsp_client.registered, lsp_client.published = [], asyncio.Queue()
    # Its own handler keeps only the last diagnostics, without their version.
    lsp_client.protocol.fm.features[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = lsp_client.published.put_nowait

    @lsp_client.feature(types.CLIENT_REGISTER_CAPABILITY)
    def register(params):
        lsp_client.registered += [own.method for own in params.registrations]

    await lsp_client.initialize_session(types.InitializeParams(client_capabilities("visual-studio-code")))
    yield
    await lsp_client.shutdown_session()


class Document:
    def __init__(self, client, uri):
        self.client, self.uri, self.id, self.version = client, uri, types.TextDocumentIdentifier(uri), 0

    async def show(self, text):
        """Opens or edits it, and gives its diagnostics."""
        self.text, self.version = text, self.version + 1
        if self.version == 1:
            item = types.TextDocumentItem(self.uri, "nsdp", 1, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        else:
            own = types.VersionedTextDocumentIdentifier(self.version, self.uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(types.DidChangeTextDocumentParams(own, [change]))
        return await self.diagnostics()

    async def diagnostics(self):
        while True:
            found = await asyncio.wait_for(self.client.published.get(), 90)
            if (found.uri, found.version) == (self.uri, self.version):
                return list(found.diagnostics)

    def at(self, marked):
        line, column = place(self.text, marked)
        return {"text_document": self.id, "position": types.Position(line - 1, column - 1)}

    def after(self, edits):
        """Positions count UTF-16 units."""
        data = self.text.encode("utf-16-le")

        def offset(position):
            lines = self.text.split("\n")[: position.line]
            return sum(len(f"{line}\n".encode("utf-16-le")) for line in lines) + 2 * position.character

        for edit in sorted(edits, key=lambda edit: -offset(edit.range.start)):
            data = data[: offset(edit.range.start)] + edit.new_text.encode("utf-16-le") + data[offset(edit.range.end) :]
        return data.decode("utf-16-le")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FOLDER, tmp_path / "réseau 5G")


@pytest.fixture
def plan(client, folder):
    yield (document := Document(client, (folder / "plan.nsdp").as_uri()))
    client.text_document_did_close(types.DidCloseTextDocumentParams(document.id))


async def test_a_slip_is_shown_and_mended_by_its_quick_fix(client, plan):
    right = TEXT.replace("app cloud", 'app "🛰" , cloud\r\npin upf to "🛰", edge')
    assert await plan.show(right) == []
    [slip] = await plan.show(right.replace('"🛰", edge', '"🛰", egde'))
    assert (slip.code, slip.message) == ("E201", "unknown node 'egde'; did you mean 'edge'?")
    asked = types.CodeActionParams(plan.id, slip.range, types.CodeActionContext([slip]))
    [fix] = await client.text_document_code_action_async(asked)
    assert plan.after(fix.edit.changes[plan.uri]) == right


async def test_a_cause_of_infeasibility_follows_the_other_diagnostics(plan):
    assert await plan.show(TEXT.replace("max_latency = 10 ms", "max_latency = 1 ms")) == []
    assert {found.severity for found in await plan.diagnostics()} == {types.DiagnosticSeverity.Warning}


async def test_completion_in_a_half_written_line(client, plan):
    await plan.show(TEXT + "pin upf to Le")
    listed = await client.text_document_completion_async(types.CompletionParams(**plan.at("pin upf to Le|")))
    [item] = [item for item in listed.items if item.filter_text == "Le Mans"]
    assert plan.after([item.text_edit]) == TEXT + 'pin upf to "Le Mans"'


async def test_hover_definition_references_and_outline(client, plan, folder):
    await plan.show(TEXT)
    said = await client.text_document_hover_async(types.HoverParams(**plan.at("rate = p|eak")))
    assert "peak = 300 Mbps" in said.contents.value
    [row] = await client.text_document_definition_async(types.DefinitionParams(**plan.at("north, s|outh")))
    assert (row.uri, row.range.start.line) == ((folder / "sites.csv").as_uri(), 2)
    asked = types.ReferenceParams(types.ReferenceContext(True), **plan.at("uses |amf"))
    places = [
        (own.uri.rpartition("/")[2], own.range.start.line) for own in await client.text_document_references_async(asked)
    ]
    assert places == [("functions.nsdp", 2), ("functions.nsdp", 4), ("plan.nsdp", line_of("uses amf") - 1)]
    symbols = await client.text_document_document_symbol_async(types.DocumentSymbolParams(plan.id))
    assert [inner.name for own in symbols for inner in own.children][:2] == ["amf", "sites -> cloud"]


async def test_renaming_gives_edits_or_a_reason(client, plan, folder):
    await plan.show(TEXT)
    ready = await client.text_document_prepare_rename_async(types.PrepareRenameParams(**plan.at("pin u|pf")))
    edit = await client.text_document_rename_async(types.RenameParams(**plan.at("pin u|pf"), new_name="gateway"))
    assert (ready.placeholder, plan.after(edit.changes[plan.uri])) == ("upf", TEXT.replace("upf", "gateway"))
    assert len(edit.changes[(folder / "functions.nsdp").as_uri()]) == 3
    with pytest.raises(JsonRpcException, match="imported data"):
        await client.text_document_prepare_rename_async(types.PrepareRenameParams(**plan.at("demand n|orth")))


async def test_formatting_keeps_line_ends_and_leaves_a_broken_text(client, plan):
    asked = types.DocumentFormattingParams(plan.id, types.FormattingOptions(4, True))
    await plan.show("core   a{cpu=1}\r\napp b")
    assert plan.after(await client.text_document_formatting_async(asked)) == "core a { cpu = 1 }\r\napp b\r\n"
    await plan.show("core   a{cpu=")
    assert not await client.text_document_formatting_async(asked)


async def test_colours(client, plan):
    await plan.show("\ncore core { cpu = 16 }")
    tokens = await client.text_document_semantic_tokens_full_async(types.SemanticTokensParams(plan.id))
    keyword, key, number = [1, 0, 4, 0, 0], [0, 12, 3, 1, 0], [0, 6, 2, 3, 0]
    assert list(tokens.data) == keyword + key + number


async def test_diagnostics_follow_a_table_that_is_saved(client, plan, folder):
    assert await plan.show(TEXT) == []
    assert client.registered == [types.WORKSPACE_DID_CHANGE_WATCHED_FILES]
    (folder / "sites.csv").write_text("name,kind,cpu\nnorth,access,16\nsouth,access,plenty\n")
    event = types.FileEvent((folder / "sites.csv").as_uri(), types.FileChangeType.Changed)
    client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
    [found] = await plan.diagnostics()
    assert (found.range.start.line + 1, found.related_information[0].location.uri) == (line_of("import n"), event.uri)


async def test_a_text_with_no_file(client):
    [found] = await Document(client, "untitled:Untitled-1").show("include catalogue\ncore a { cpus = 1 }")
    assert found.code == "E203"


async def test_without_pygls_it_says_how_to_get_it(nsdp, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls", None)
    status, out, err = nsdp("lsp")
    assert (status, out, "pip install pygls" in err) == (2, "", True)
