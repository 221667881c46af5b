"""Finding columns and rows by family and words, and the words of an index."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nsdplang.errors import NsdpError
from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.sparse.model import Block, Ints, Label, Word


class NotInModelError(NsdpError, KeyError):
    """The model has no such family, column or row."""

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Meaning:
    """What a column or row stands for: its family, and its words by field."""

    family: str
    words: Mapping[str, Word]

    def __str__(self) -> str:
        return f"{self.family}({', '.join(f'{field}={word}' for field, word in self.words.items())})"


class Family:
    """A block of columns or rows. `family["video", "upf", "edge"]` is one index."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self.name = block.name
        self.fields = tuple(field for axis in block.axes for field in axis.fields)
        self.indices: Ints = np.arange(block.start, block.start + block.size)
        self._index: dict[Label, int] | None = None

    def __len__(self) -> int:
        return self._block.size

    def __repr__(self) -> str:
        return f"<{len(self)} of {self.name}({', '.join(self.fields)})>"

    def __iter__(self) -> Iterator[Label]:
        return map(self._block.words, range(len(self)))

    def __contains__(self, words: Label | Word) -> bool:
        return _label(words) in self._indexed()

    def __getitem__(self, words: Label | Word) -> int:
        label = _label(words)
        if label in self._indexed():
            return self._indexed()[label]
        self.where(**dict(zip(self.fields, label, strict=False)))
        raise NotInModelError(
            f"the model has no {self.name}{label!r}; its words are ({', '.join(self.fields)}), "
            "and what cannot matter to any design is left out"
        )

    def items(self) -> Iterator[tuple[Label, int]]:
        return zip(self, self.indices.tolist(), strict=True)

    def where(self, **words: Word) -> Ints:
        """The indices whose named fields have these words."""
        if unknown := set(words) - set(self.fields):
            raise NotInModelError(f"{self.name} has no field {min(unknown)!r}; it has {', '.join(self.fields)}")
        chosen = np.ones(len(self), bool)
        for axis in self._block.axes:
            for at, field in enumerate(axis.fields):
                if field in words:
                    own = [label[at] if at < len(label) else 0 for label in axis.labels]
                    if isinstance(word := words[field], str) and word not in own:
                        hint = did_you_mean(word, map(str, set(own)))
                        raise NotInModelError(f"there is no {field} {word!r}" + (f"; {hint}" if hint else ""))
                    chosen &= np.array([each == word for each in own])[axis.codes]
        return self.indices[chosen]

    def _indexed(self) -> dict[Label, int]:
        if self._index is None:
            self._index = dict(self.items())
        return self._index


class Families(Mapping[str, Family]):
    """A model's columns, or its rows, by family."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks = blocks
        self._families = {block.name: Family(block) for block in blocks}

    def __getitem__(self, name: str) -> Family:
        if name not in self._families:
            hint = did_you_mean(str(name), self._families) or f"it has {', '.join(self._families)}"
            raise NotInModelError(f"the model has no family {name!r}; {hint}")
        return self._families[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._families)

    def __len__(self) -> int:
        return len(self._families)

    def meaning(self, index: int) -> Meaning:
        if not 0 <= index < sum(block.size for block in self._blocks):
            raise NotInModelError(f"the model has no index {index}")
        block = self._blocks[bisect_right(self._blocks, index, key=lambda block: block.start) - 1]
        words = block.words(index - block.start)
        return Meaning(block.name, dict(zip(self._families[block.name].fields, words, strict=False)))


def _label(words: Label | Word) -> Label:
    return words if isinstance(words, tuple) else (words,)
