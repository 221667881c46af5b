"""`nsdp verify`: check a saved design against a spec."""

import argparse

from nsdplang.cli import DONE, VIOLATED, arguments
from nsdplang.cli.saved import load_for
from nsdplang.design_file import terms_to_dict
from nsdplang.errors.diagnostics import printable, underline
from nsdplang.spec.units import show_number
from nsdplang.verifier import Violation, audit
from nsdplang.verifier.claims import ModelResult, check_claims

_LISTED = 50


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    parser.add_argument("design", metavar="DESIGN.json", help="a design saved by `nsdp solve -o`")
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    spec = arguments.read_spec(args)
    result = load_for(spec, args.design)
    usage = None
    if result.design is None:
        violations = [Violation("malformed", f"the file holds no design; its status is {result.status}")]
    else:
        violations, usage = audit(spec, result.design)
        if violations:
            usage = None  # the figures of a broken design mean nothing
        else:
            violations = check_claims(result, usage)
    if args.json:
        arguments.print_json(
            {
                "valid": not violations,
                "objective": float(usage.objective) if usage else None,
                "terms": terms_to_dict(usage) if usage else None,
                "violations": [violation.to_dict() for violation in violations],
            }
        )
    elif usage and not violations:
        print(f"valid: {printable(args.design)} meets every rule of {printable(args.spec)}")
        print(f"objective {show_number(usage.objective)}; whether a better design exists was not checked")
        if isinstance(result, ModelResult):
            print("the file's own objective and bound are those of a model with changed costs, and were not checked")
    else:
        _list(violations)
        if usage:
            print("the design itself meets every rule; was it made with other weights or --set values?")
    return VIOLATED if violations else DONE


def _list(violations: list[Violation]) -> None:
    for violation in violations[:_LISTED]:
        print(violation)
        if violation.span and violation.span.text:
            print(*underline(violation.span), sep="\n")
    count = len(violations)
    rest = f"; these are the first {_LISTED}, and --json lists all" if count > _LISTED else ""
    print(f"not valid: {count} violation{'s' * (count != 1)}{rest}")
