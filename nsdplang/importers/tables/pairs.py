"""Headings that name the two ends of a link, and differ in one word: `Side A` and `Side Z`, `start.id` and `end.id`."""

import re
from collections.abc import Iterator, Mapping

from nsdplang.importers.names import narrowed

_OPPOSITES = {
    "a": ("b", "z"),
    "1": ("2",),
    "from": ("to",),
    "source": ("target", "destination", "dest"),
    "src": ("dst", "dest"),
    "origin": ("target", "destination"),
    "start": ("end",),
    "near": ("far",),
    "local": ("remote",),
}


def paired(headings: Mapping[int, str]) -> Iterator[tuple[int, int]]:
    """The index of a source and of its target, for each such pair of headings."""
    index_of = {_words(heading): index for index, heading in reversed(list(headings.items()))}
    for index, heading in headings.items():
        words = _words(heading)
        for at, word in enumerate(words):
            for opposite in _OPPOSITES.get(word, ()):
                if (partner := index_of.get((*words[:at], opposite, *words[at + 1 :]))) is not None:
                    yield index, partner


def _words(heading: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", narrowed(heading[:200]))
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))
