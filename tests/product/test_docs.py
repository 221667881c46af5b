"""The manual's code blocks run, and print what it shows."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nsdplang
from tests.support import EXAMPLES, ROOT, require_module, require_program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNABLE = [
    "README",
    "tutorial",
    "language",
    "api",
    "embedding",
    "export",
    "sweep",
    "importing",
    "stress",
    "planning",
    "generate",
]


def blocks(page):
    return re.findall(r"^```(\S*) ?(.*?)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def without_times(text):
    return re.sub(r" \([\d.]+ s\)", "", text)


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if page.stem in RUNNABLE], ids=lambda page: page.stem)
def test_the_blocks_run_in_order(nsdp, capsys, page):
    out = ""
    for kind, argument, text in blocks(page):
        if kind == "nsdp" and argument:
            Path(argument).write_text(text)
        elif kind == "nsdp":
            assert nsdplang.loads(text).warnings == ()
        elif kind == "python":
            exec(text, {})
            out = capsys.readouterr().out
        elif kind == "sh":
            for program, *words in map(shlex.split, text.splitlines()):
                status, out, err = nsdp(*words)
                assert (program in ("nsdp", "./run"), status) == (True, int(argument.removeprefix("exit=") or 0)), err
        elif kind == "output":
            assert all(part in without_times(out) for part in without_times(text).split("...\n")), out
        else:
            assert kind in ("solver", "solver-python", "text")


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_first_spec_shown_is_the_example_of_ten_lines(page):
    shown = next(text for kind, _, text in blocks(ROOT / page) if kind == "nsdp")
    assert (shown, len(shown.splitlines())) == ((EXAMPLES / "first.nsdp").read_text(), 10)


@pytest.mark.parametrize(
    "text", [text for kind, _, text in blocks(ROOT / "docs/export.md") if "solver" in kind], ids=lambda text: text[:12]
)
def test_each_solvers_commands_go_there_and_back(nsdp, text):
    first, second, *rest = text.split()
    if first == "import":
        (require_module if second in ("highspy", "pyscipopt") else pytest.importorskip)(second)
    # The free edition of CPLEX refuses a model as large as metro's.
    spec, optimum = ("examples/first.nsdp", 3.008) if second == "cplex" else ("examples/metro.nsdp", 35.046)
    nsdp("export", spec, "-o", "model.mps")
    subprocess.run(
        [sys.executable, "-c", text] if first == "import" else [require_program(first), second, *rest], check=True
    )
    status, out, _ = nsdp("decode", spec, next(Path().glob("model.s*")))
    assert (status, f"objective {optimum}" in out) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_works_when_installed_outside_the_checkout(tmp_path, source):
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, ROOT], check=True)
    what = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    subprocess.run([*pip, "install", "--no-deps", "--no-build-isolation", "--target", "site", what], check=True)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    home = subprocess.check_output([sys.executable, "-c", "import nsdplang; print(nsdplang.__file__)"], env=environment)
    out = subprocess.check_output([sys.executable, "site/bin/nsdp", "solve", "examples/study.nsdp"], env=environment)
    assert home.startswith(bytes(tmp_path))
    assert out.startswith(b"optimal: objective 11.039")
