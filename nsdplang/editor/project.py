"""The texts that an editor holds, and the specs that each is a part of."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from nsdplang.editor.stale import checkpoint
from nsdplang.editor.words import words
from nsdplang.errors import SpecError
from nsdplang.files.reading import read_text
from nsdplang.language.tokens import normalised, unquoted

_Result = TypeVar("_Result")

_MOST_ENTRIES = 20_000  # files and folders looked at for specs that include others
_NOT_SEARCHED = ("node_modules", "__pycache__", "site-packages")


@lru_cache(maxsize=1000)
def identity(file: str) -> str:
    """The same for all paths to one file. A text with no file keeps its name."""
    return os.path.realpath(file) if os.path.isabs(file) and "\0" not in file else file


def stamp(file: str) -> tuple[int, int] | None:
    """It changes when the file does."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


@dataclass(frozen=True)
class Project:
    """One moment's state, with what has been worked out for it. Files go by their `identity`."""

    texts: Mapping[str, str]  # of the open files, saved or not
    folders: tuple[str, ...] = ()
    revision: int = 0  # rises when files change on disk
    _memo: dict[tuple[object, str], Any] = field(default_factory=dict, init=False, compare=False)

    def edited(self, texts: Mapping[str, str]) -> "Project":
        return replace(self, texts={**self.texts, **texts})

    def once(self, work: Callable[["Project", str], _Result], root: str) -> _Result:
        if (work, root) not in self._memo:
            self._memo[work, root] = work(self, root)
        result: _Result = self._memo[work, root]
        return result

    def text(self, file: str) -> str:
        return self.texts[file] if file in self.texts else _saved_text(file)

    def roots(self, file: str) -> list[str]:
        """The specs that include this file and that nothing includes, open ones first; else the file itself."""
        reached = [file]
        for own in reached:
            reached += [parent for parent in self._parents.get(own, ()) if parent not in reached]
        roots = [own for own in reached if own not in self._parents]
        return sorted(roots, key=lambda own: (own not in self.texts, own)) or [file]

    @cached_property
    def _parents(self) -> dict[str, list[str]]:
        beside = sorted({os.path.dirname(file) for file in self.texts if os.path.isabs(file)})
        saved = _saved_includes(self.folders, tuple(beside), self.revision)
        parents: dict[str, list[str]] = {}
        for file, included in (saved | {file: _includes(file, text) for file, text in self.texts.items()}).items():
            for part in included:
                parents.setdefault(part, []).append(file)
        return parents


def _saved_text(file: str) -> str:
    try:
        return read_text(file)[0] if os.path.isfile(file) else ""
    except SpecError:
        return ""


@lru_cache(maxsize=1)
def _saved_includes(folders: Sequence[str], beside: Sequence[str], revision: int) -> dict[str, list[str]]:
    return {file: _includes_as_of(file, stamp(file)) for file in map(identity, _specs(folders, beside))}


@lru_cache(maxsize=_MOST_ENTRIES)
def _includes_as_of(file: str, version: object) -> list[str]:
    checkpoint()
    return _includes(file, _saved_text(file))


def _specs(folders: Sequence[str], beside: Sequence[str]) -> Iterator[str]:
    """Those beside the open files, and then those under the folders, the shallow ones first."""
    queue, seen = [*((folder, False) for folder in beside), *((folder, True) for folder in folders)], 0
    for folder, deep in queue:
        checkpoint()
        try:
            entries = list(os.scandir(folder))
        except OSError:
            continue
        yield from (entry.path for entry in entries if entry.name.endswith(".nsdp"))
        if (seen := seen + len(entries)) > _MOST_ENTRIES:
            return
        inner = (entry for entry in entries if deep and entry.is_dir(follow_symlinks=False))
        queue += [(entry.path, True) for entry in inner if entry.name[0] != "." and entry.name not in _NOT_SEARCHED]


def _includes(file: str, text: str) -> list[str]:
    """Found without parsing, since most of these files are no part of the spec at hand."""
    lines = (words(line) for line in text.split("\n") if "include" in line)
    names = (found[1].text for found in lines if found[1:] and (found[0].text, found[1].kind) == ("include", "STRING"))
    return [identity(os.path.join(os.path.dirname(file), normalised(unquoted(name)))) for name in names]
