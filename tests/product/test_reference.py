"""The reference pages list the whole interface, as the code has it."""

import inspect
import pkgutil
import re

import pytest

import nsdplang
from nsdplang.cli.main import COMMANDS
from tests.support import ROOT

API = (ROOT / "docs/api.md").read_text(encoding="utf-8")
TABLES = [
    [[cell.strip() for cell in row.split("|")[1:-1]] for row in table.splitlines() if not row.startswith("|---")]
    for table in re.findall(r"(?:^\|.*\n)+", API, re.MULTILINE)
]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def resolve(name):
    return pkgutil.resolve_name(name if name.startswith("nsdplang.") else f"nsdplang.{name}")


def rows_under(heading):
    return [row for first, *rows in TABLES if first[0] == heading for row in rows]


def as_called(name, function):
    parameters = inspect.signature(function).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def test_every_exported_name_is_listed():
    listed = {name.partition("(")[0] for table in TABLES for row in table for name in quoted(row[0])}
    assert set(nsdplang.__all__) <= listed


def test_each_call_has_its_true_signature():
    calls = [call for row in rows_under("Call") for call in quoted(row[0])]
    names = [call.partition("(")[0] for call in calls]
    assert calls == [as_called(name, resolve(name)) for name in names]
    assert {name for name in nsdplang.__all__ if name.islower()} <= set(names)


@pytest.mark.parametrize("heading", ["Member of `Model`", "Method of `SpecBuilder`"])
def test_every_public_member_is_listed_with_its_signature(heading):
    listed = {name for row in rows_under(heading) for name in quoted(row[0])}
    members = inspect.getmembers(resolve(quoted(heading)[0]))
    public = {as_called(name, own) if inspect.isfunction(own) else name for name, own in members if name[0] != "_"}
    assert public <= listed


def test_each_listed_field_exists():
    records = [(quoted(name)[0], quoted(fields)) for name, fields in rows_under("Record")]
    records += [
        (quoted(first[0])[0], [name for row in rows for name in quoted(row[0])])
        for first, *rows in TABLES
        if first[0].startswith("Field of")
    ]
    assert len(records) > 20
    for name, fields in records:
        record = resolve(name)
        assert {field.removesuffix("()") for field in fields} <= {*dir(record), *record.__annotations__}, name


def test_no_other_page_names_a_path_that_the_api_does_not():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages if page.stem != "architecture")
    paths = set(re.findall(r"\bnsdplang\.([\w.]*\w)", text)) - set(nsdplang.__all__)
    assert [path for path in paths if f"`nsdplang.{path}" not in API] == []


def test_every_command_is_listed():
    page = (ROOT / "docs/cli.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `nsdp (\w+)", page, re.MULTILINE) == list(COMMANDS)
