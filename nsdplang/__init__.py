"""Design 5G network slices: read a spec, compile it, solve it and verify the design."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Jupyter asks a design to draw itself. The view is chosen here, above both, so that designs know nothing of views.
NOTEBOOK_VIEW = "nsdplang.views.notebook:notebook_html"

# Names load on first use, so that reading a spec does not wait for NumPy and SciPy.
_HOMES = {
    "Design": "design",
    "Diagnostic": "errors.diagnostics",
    "Model": "model",
    "NsdpError": "errors",
    "Progress": "search",
    "Result": "design",
    "Spec": "spec",
    "SpecBuilder": "language.builder",
    "SpecError": "errors",
    "Violation": "verifier",
    "compile": "model",
    "dumps": "language.printer",
    "explain": "explanation.api",
    "generate": "generator",
    "load": "language",
    "load_result": "design_file",
    "loads": "language",
    "replan": "deployment",
    "save_result": "design_file",
    "solve": "search",
    "stress": "resilience",
    "sweep": "study",
    "verify": "verifier",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from nsdplang.deployment import replan as replan
    from nsdplang.design import Design as Design
    from nsdplang.design import Result as Result
    from nsdplang.design_file import load_result as load_result
    from nsdplang.design_file import save_result as save_result
    from nsdplang.errors import NsdpError as NsdpError
    from nsdplang.errors import SpecError as SpecError
    from nsdplang.errors.diagnostics import Diagnostic as Diagnostic
    from nsdplang.explanation.api import explain as explain
    from nsdplang.generator import generate as generate
    from nsdplang.language import load as load
    from nsdplang.language import loads as loads
    from nsdplang.language.builder import SpecBuilder as SpecBuilder
    from nsdplang.language.printer import dumps as dumps
    from nsdplang.model import Model as Model
    from nsdplang.model import compile as compile
    from nsdplang.resilience import stress as stress
    from nsdplang.search import Progress as Progress
    from nsdplang.search import solve as solve
    from nsdplang.spec import Spec as Spec
    from nsdplang.study import sweep as sweep
    from nsdplang.verifier import Violation as Violation
    from nsdplang.verifier import verify as verify
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'nsdplang' has no attribute {name!r}")
        return getattr(import_module(f"nsdplang.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
