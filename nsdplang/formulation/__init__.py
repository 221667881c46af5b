"""From a spec to a sparse model, and from its solutions back to designs."""

from nsdplang.formulation.assembly import Formulation, formulate

__all__ = ["Formulation", "formulate"]
