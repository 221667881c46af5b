"""What the search needs of a compiled model. Compiling may itself search, so models stand above the search."""

from typing import Protocol, Self, runtime_checkable

from nsdplang.design import Design
from nsdplang.ledger import Ledger
from nsdplang.sparse.model import Floats, SparseModel
from nsdplang.spec import Spec


@runtime_checkable
class Solvable(Protocol):
    spec: Spec
    formulation: str
    sparse: SparseModel
    around: Design | None
    edited: bool
    is_restricted: bool

    def decode(self, x: Floats) -> Design: ...

    def encode(self, design: Design) -> Floats: ...

    def _as_it_stands(self) -> Self: ...

    def _open(self, ledger: Ledger) -> None: ...
