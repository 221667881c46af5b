"""Design 5G network slices: read a spec, compile it, solve it and verify the design."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Names load on first use, so that reading a spec does not wait for NumPy and SciPy.
_HOMES = {
    "Design": "design",
    "Diagnostic": "diagnostics",
    "Model": "model",
    "NsdpError": "errors",
    "Progress": "solving",
    "Result": "design",
    "Spec": "spec",
    "SpecBuilder": "language",
    "SpecError": "errors",
    "Violation": "verifier",
    "compile": "model",
    "dumps": "language",
    "explain": "diagnosis",
    "generate": "generator",
    "load": "language",
    "load_result": "design_file",
    "loads": "language",
    "replan": "deployment",
    "save_result": "design_file",
    "solve": "solving",
    "sweep": "study",
    "verify": "verifier",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'nsdplang' has no attribute {name!r}")
        return getattr(import_module(f"nsdplang.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
