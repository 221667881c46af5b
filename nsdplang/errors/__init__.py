"""The errors that nsdplang raises on purpose."""

from collections.abc import Iterable

from nsdplang.errors.diagnostics import Diagnostic


class NsdpError(Exception):
    """Bad input or usage, with a message meant for the user."""


class SpecError(NsdpError):
    """A spec, or a file that it reads, is wrong. `diagnostics` holds everything found."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(str(diagnostic) for diagnostic in self.diagnostics)


class DesignError(NsdpError):
    """A solution does not describe a design that the verifier passes."""


class SolverError(NsdpError):
    """A solver is missing, unlicensed, misconfigured or has crashed."""
