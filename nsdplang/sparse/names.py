"""Names for columns and rows that every solver reads: readable, unique and short enough."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from nsdplang.errors import NsdpError
from nsdplang.sparse.model import Block, Ints, Label, SparseModel, Word

Texts = NDArray[np.bytes_]

STAMP = "model"  # the block of one column, fixed at 1, whose name tells which model a solution is for
INITIALS = {"compact": "c", "paper": "p", "paths": "k"}  # of the kinds of model, in short stamps

_LONGEST = 96  # leaves room for the ending of half a ranged row, within every reader's 100
_LONGEST_WORD = 40
_PLAIN = re.compile(rf"(?!_\Z)[A-Za-z0-9_]{{1,{_LONGEST_WORD}}}")
_MOST_ANONYMOUS = 10_000_000  # more would not fit the 8 characters of fixed MPS


@dataclass(frozen=True)
class Names:
    columns: Texts
    rows: Texts
    model: str  # at most 8 characters


def readable_names(model: SparseModel) -> Names:
    """Such as `route(video,0,phy,mac,du1,edge)`. A word that is None is written `_`."""
    blocks = (*model.column_blocks, *model.row_blocks)
    tables = {id(axis.labels): axis.labels for block in blocks for axis in block.axes}
    words = _spellings([word for labels in tables.values() for label in labels for word in label])
    spelled = {key: _spell(labels, words) for key, labels in tables.items()}
    columns, rows = (_block_names(part, spelled) for part in (model.column_blocks, model.row_blocks))
    return Names(columns, rows, short_stamp(model))


def anonymous_names(model: SparseModel) -> Names:
    """Column k is xk and row k is rk, but for the stamp."""
    height, width = model.A.shape
    if max(height, width) > _MOST_ANONYMOUS:
        raise NsdpError(f"short names reach to {_MOST_ANONYMOUS:,} columns and rows; use free MPS with full names")
    columns, rows = _numbered("x", width), _numbered("r", height)
    for block in model.column_blocks:
        if block.name == STAMP:
            columns[block.start] = short_stamp(model).encode()
    return Names(columns, rows, short_stamp(model))


def short_stamp(model: SparseModel) -> str:
    """The stamp's words, run together with the first cut to its initial."""
    words = next((block.words(0) for block in model.column_blocks if block.name == STAMP), ("nsdp", "sdp"))
    kind = str(words[0])
    return INITIALS.get(kind, kind[0]) + "".join(map(str, words[1:]))


def _numbered(letter: str, count: int) -> Texts:
    """Thousands are joined to units, since NumPy is slow to turn numbers into text."""
    thousands = np.array([f"{letter}{k}" for k in range(count // 1000 + 1)], "S5")
    names = np.strings.add(thousands[:, None], np.array([f"{k:03}" for k in range(1000)], "S3"))
    names[0] = [f"{letter}{k}" for k in range(1000)]
    return names.ravel()[:count]


def _spellings(words: Sequence[Word]) -> dict[Word, str]:
    """Plain words keep their spelling. Others are cleaned, then numbered after a dot if that is taken."""
    distinct = dict.fromkeys(words)
    spelling = {word: str(word) for word in distinct if word is not None and _PLAIN.fullmatch(str(word))}
    uses = dict.fromkeys([*spelling.values(), "_"], 1)
    for word in distinct:
        if word is not None and word not in spelling:
            bare = "".join(c for c in unicodedata.normalize("NFKD", str(word)) if not unicodedata.combining(c))
            clean = re.sub("[^A-Za-z0-9_]+", "_", bare)[:_LONGEST_WORD] or "_"
            uses[clean] = uses.get(clean, 0) + 1
            spelling[word] = clean if uses[clean] == 1 else f"{clean}.{uses[clean]}"
    return spelling | {None: "_"}


def _spell(labels: Sequence[Label], words: dict[Word, str]) -> Texts:
    return np.array([",".join([words[word] for word in label]) for label in labels], "S")


def _block_names(blocks: Sequence[Block], spelled: dict[int, Texts]) -> Texts:
    pieces = [_pieces(block, spelled) for block in blocks]
    lengths = [reduce(np.add, (np.strings.str_len(texts).take(codes) for texts, codes in own)) for own in pieces]
    longest = max((own.max() for own in lengths), default=1)
    names = np.zeros(sum(block.size for block in blocks), f"S{min(_LONGEST, longest)}")
    for block, own, length in zip(blocks, pieces, lengths, strict=True):
        part = names[block.start : block.start + block.size]
        part[:] = reduce(np.strings.add, (texts.take(codes) for texts, codes in own))
        # A cut name ends in its index and not in a bracket, so it equals no other.
        if len(long := np.flatnonzero(length > _LONGEST)):
            ending = np.strings.add(b"..", (long + block.start).astype("S10"))
            part[long] = np.strings.add(part[long].astype(f"S{_LONGEST - 12}"), ending)
    return names


def _pieces(block: Block, spelled: dict[int, Texts]) -> list[tuple[Texts, Ints]]:
    """What the block's names are joined from: for each axis, its texts with their punctuation, and its codes."""
    opening = (block.prefix + block.name).encode()
    if not block.axes:
        return [(np.array([opening]), np.zeros(1, np.int64))]
    texts = [np.strings.add(b"," if k else opening + b"(", spelled[id(own.labels)]) for k, own in enumerate(block.axes)]
    texts[-1] = np.strings.add(texts[-1], b")")
    return [(own, axis.codes) for own, axis in zip(texts, block.axes, strict=True)]
