"""The Pygments lexer, and the VS Code extension under the TextMate engine that VS Code uses."""

import json
import subprocess
import tomllib
from importlib.metadata import EntryPoint

import pytest
from pygments import token

from nsdplang.editor.pygments_lexer import NsdpLexer
from nsdplang.editor.roles import roles
from nsdplang.editor.words import keywords
from nsdplang.language.sources import BUILT_IN
from tests.editor.plan import FOLDER, TEXT
from tests.support import EXAMPLES, ROOT, require_program

EXTENSION = ROOT / "editors" / "vscode"
AWKWARD = """replan from "old.json" { keep = [from], move_cost = .5e-1 }
core core, link, "a # b", “Évry”, é2
update link { cpu = 2, price."a b" = 1 }
update node data
set within = within "area.geojson", within
isolate from from to # comment
pin of of of to to,  # goes on

  slice
app data core app
slice demand { demand demand -> uses { rate = (1 + 2)Gb/s, downlink = 1 Mbps / s }, uses uses,
  chain }
slice late
{
  value = value
}
""".replace("app data core app", "app data { } core app")
SCOPES = {
    "keyword.control": "KEYWORD",
    "variable.other.property": "KEY",
    "keyword.other.unit": "UNIT",
    "constant.numeric": "NUMBER",
    "string.quoted.double": "STRING",
    "comment.line.number-sign": "COMMENT",
}


def test_no_word_is_coloured_for_its_spelling_alone():
    tokens = [own for own in NsdpLexer().get_tokens("link link -> ms { delay = 2 ms } # x") if own[1].strip()]
    assert [kind for kind, _ in tokens] == [
        *(token.Keyword, token.Name, token.Operator, token.Name, token.Punctuation, token.Name.Attribute),
        *(token.Operator, token.Number, token.Keyword.Type, token.Punctuation, token.Comment.Single),
    ]


@pytest.mark.parametrize("text", [TEXT, AWKWARD, 'core "open {\n} } ? 1 1\n'], ids=["plan", "awkward", "broken"])
def test_the_registered_lexer_loses_no_text(text):
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pygments.lexers"]
    lexer = EntryPoint("nsdp", stated["nsdp"], "pygments.lexers").load()()
    assert "".join(part for _, part in lexer.get_tokens(text)) == text


def node(script, *arguments):
    return json.loads(subprocess.check_output([require_program("node"), EXTENSION / "test" / script, *arguments]))


def in_vs_code(*files):
    """Each line's coloured words."""
    require_program(str(EXTENSION / "node_modules" / ".bin" / "vsce"))  # after `npm install` there

    def coloured(line):
        kinds = ((text, SCOPES.get(scope.removesuffix(".nsdp"))) for text, scope in line)
        return [(word, kind) for text, kind in kinds if kind for word in split(text, kind)]

    def split(text, kind):
        return text.replace("/", " ").split() if kind in ("KEYWORD", "UNIT") else [text]

    return [list(map(coloured, lines)) for lines in node("scopes.js", *files)]


def test_vs_code_colours_every_word_as_the_grammar_reads_it(tmp_path):
    (awkward := tmp_path / "awkward.nsdp").write_text(AWKWARD, encoding="utf-8")
    files = [awkward, *FOLDER.glob("*.nsdp"), *EXAMPLES.rglob("*.nsdp"), *map(ROOT.joinpath, BUILT_IN.values())]
    seen = set()
    for file, lines in zip(files, in_vs_code(*files), strict=True):
        for line, words in zip(lines, roles(file.read_text(encoding="utf-8").split("\n")), strict=True):
            assert line == [(word.text, word.kind) for word in words if word.kind in SCOPES.values()], file
            seen |= {text for text, kind in line if kind == "KEYWORD"}
    assert seen == {*keywords(), "matching", "within"}  # so a new keyword cannot be forgotten


def test_in_vs_code_an_open_brace_does_not_spoil_the_next_statement(tmp_path):
    (tmp_path / "open.nsdp").write_text("slice a {\n  demand b -> c { rate =\ncore d")
    assert in_vs_code(tmp_path / "open.nsdp")[0][2] == [("core", "KEYWORD")]


def test_the_extension_chooses_its_program_and_runs_none_in_an_untrusted_folder(tmp_path):
    def started(setting="", trusted=True):
        return node("activate.js", json.dumps({"folder": str(tmp_path), "setting": setting, "trusted": trusted}))

    assert started() == [["nsdp", "lsp"]]
    for own in (tmp_path / ".venv/bin/nsdp", tmp_path / ".venv/Scripts/nsdp.exe"):
        own.parent.mkdir(parents=True)
        own.touch()
    assert started()[0][0].startswith(str(tmp_path / ".venv"))
    assert (started("mine"), started("mine", trusted=False)) == ([["mine", "lsp"]], [])
