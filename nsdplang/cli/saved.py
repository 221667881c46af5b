"""Opening a saved design for a command that holds it against a spec."""

import sys

from nsdplang.design import Result
from nsdplang.design_file import load_result
from nsdplang.errors.diagnostics import printable
from nsdplang.spec import Spec
from nsdplang.verifier.claims import other_params


def load_for(spec: Spec, path: str) -> Result:
    result = load_result(path)
    if note := other_params(spec, result):
        print(f"note: {printable(note)}", file=sys.stderr)
    return result
