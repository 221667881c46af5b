"""An edit never queues behind work on an older text. Nothing here is timed: the old work would never end."""

import asyncio
import threading

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified
from pygls.workspace import Workspace

from nsdplang.editor import checking, problems
from nsdplang.editor.hover import hover
from nsdplang.editor.parsing import parsed
from nsdplang.editor.session import Session
from nsdplang.editor.stale import Stale, unwanted
from nsdplang.precheck.causes import quick_causes
from nsdplang.spec import Spec

pytestmark = pytest.mark.asyncio

URI = "untitled:plan"


class Editor(Session):
    def __init__(self):
        super().__init__()
        self.protocol._workspace = Workspace(None)
        self.published, self.is_busy, self.is_over = asyncio.Queue(), threading.Event(), False

    def text_document_publish_diagnostics(self, params):
        self.published.put_nowait((params.version, [found.message for found in params.diagnostics]))

    def type(self, version, text):
        self.workspace.put_text_document(types.TextDocumentItem(URI, "nsdp", version, text))
        self.edited(URI)

    def repeat(self, step):
        while not self.is_over:
            self.is_busy.set()
            step()

    async def busy(self):
        assert await asyncio.to_thread(self.is_busy.wait, 90)

    async def next(self):
        return await asyncio.wait_for(self.published.get(), 90)


@pytest.fixture
def editor(monkeypatch):
    """The real checker goes over a spec with a node called endless again and again."""
    editor, assemble = Editor(), checking.assemble
    editor.checked = []

    def watched(scope, sources):
        editor.checked.append(name := scope.stated("core")[0].name().text)
        if name == "endless":
            editor.repeat(lambda: assemble(scope, sources))
        return assemble(scope, sources)

    monkeypatch.setattr(checking, "assemble", watched)
    monkeypatch.setattr("nsdplang.language.scope._MOST_ITEMS", float("inf"))
    yield editor
    editor.is_over = True


async def test_a_running_check_is_dropped_and_texts_in_between_are_never_checked(editor):
    editor.type(1, "core endless")
    await editor.busy()
    for version in range(2, 50):
        editor.type(version, f"core n{version}\nprotect s{version}")
    assert await editor.next() == (49, ["unknown slice 's49'"])
    assert editor.checked == ["endless", "n49"]


async def test_a_question_about_the_old_text_is_dropped_and_told_so(editor):
    editor.type(1, "core endless")
    await editor.busy()
    questions = [asyncio.ensure_future(editor.ask(lambda project: hover(project, URI, 1, 7))) for _ in range(3)]
    while len(editor.checked) < 2:  # a question goes before diagnostics
        await asyncio.sleep(0.001)
    editor.type(2, "core a")
    assert await editor.next() == (2, [])
    assert {type(answer) for answer in await asyncio.gather(*questions, return_exceptions=True)} == {
        JsonRpcContentModified
    }
    assert editor.checked == ["endless", "endless", "a"]


async def test_the_search_for_causes_delays_neither_this_edit_nor_the_next(editor, monkeypatch):
    monkeypatch.setattr(problems, "quick_causes", lambda _: editor.repeat(lambda: quick_causes(Spec())) or [])
    editor.type(1, "core a")
    assert await editor.next() == (1, [])
    await editor.busy()
    editor.type(2, "core a\nprotect s")
    assert await editor.next() == (2, ["unknown slice 's'"])


async def test_parsing_stops_too():
    (dropped := threading.Event()).set()
    unwanted.set(dropped)
    with pytest.raises(Stale):
        parsed("core never_parsed_before", URI)


async def test_a_fault_of_the_checker_is_shown_and_the_next_edit_is_checked(editor):
    editor.type(1, "app a")  # the stand-in above needs a core node
    assert "could not check" in (await editor.next())[1][0]
    editor.type(2, "core a")
    assert await editor.next() == (2, [])
