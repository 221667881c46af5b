"""The names, calls, flags and JSON fields of every release are still there."""

import argparse
import inspect
import json
import pkgutil
from importlib import import_module

import pytest

import nsdplang
from nsdplang.cli.main import COMMANDS
from tests.promises.releases import FOLDERS, INTERFACES, fields


def each(part):
    return [(release, key) for release, interface in INTERFACES.items() for key in interface[part]]


@pytest.mark.parametrize("release", INTERFACES)
def test_the_public_names(release):
    assert set(INTERFACES[release]["names"].split()) <= {name for name in nsdplang.__all__ if getattr(nsdplang, name)}


@pytest.mark.parametrize(("release", "path"), each("calls"))
def test_a_call_takes_the_same_arguments(release, path):
    """The words are as in a signature, with = after one that has a default."""
    now, words = inspect.signature(pkgutil.resolve_name(path)), INTERFACES[release]["calls"][path].split()
    unnamed = words.index("/") if "/" in words else 0
    words = [word for word in words if word != "/"]
    end = next((at for at, word in enumerate(words) if word.startswith("*")), len(words))
    positional = [word.rstrip("=") for word in words[:end]]
    assert list(now.parameters)[:end] == positional
    named = [word.rstrip("=") for word in words[end:] if not word.startswith("*")]
    now.bind(*positional, **dict.fromkeys(named))
    now.bind(*words[:unnamed], **{word: None for word in words[unnamed:] if word.isidentifier()})
    if words and words[-1].startswith("**"):
        assert list(now.parameters.values())[-1].kind == inspect.Parameter.VAR_KEYWORD


@pytest.mark.parametrize(("release", "command"), each("flags"))
def test_a_command_takes_the_same_flags(release, command):
    assert command in COMMANDS
    parser = argparse.ArgumentParser()
    import_module(f"nsdplang.cli.{command}_command").configure(parser)
    now = {flag: action.choices for action in parser._actions for flag in action.option_strings}
    for flag, _, choices in (word.partition("=") for word in INTERFACES[release]["flags"][command].split()):
        assert now[flag] is None or set(choices.split("|")) <= set(now[flag])


@pytest.mark.parametrize(("release", "command"), each("documents"))
def test_a_json_document_has_the_same_fields(nsdp, monkeypatch, release, command):
    monkeypatch.chdir(FOLDERS[release])
    now = fields(json.loads(nsdp(*command.split(), "--json")[1]))
    assert set(INTERFACES[release]["documents"][command].split()) - now == set()
