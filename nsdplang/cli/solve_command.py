"""nsdp solve"""

import argparse
import sys

from nsdplang.cli import OutOfTime, arguments
from nsdplang.cli.results import deliver, prepare_output
from nsdplang.design import Result
from nsdplang.design_file import load_result, result_to_dict
from nsdplang.precheck.causes import quick_causes
from nsdplang.solvers import find_solver, warm_up
from nsdplang.solvers.registry import cores_for


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    arguments.add_json(parser)
    parser.add_argument("-o", "--output", metavar="DESIGN.json", help="save the design")
    arguments.add_method(parser)
    arguments.add_candidates(parser)
    arguments.add_solving(parser)
    parser.add_argument("--start", metavar="DESIGN.json", help="a saved design to improve on")
    parser.add_argument("-v", "--verbose", action="store_true", help="print progress even off a terminal")


def run(args: argparse.Namespace) -> int:
    prepare_output(args.output, args.spec)
    try:
        spec = arguments.read_spec(args)
    except OutOfTime as error:
        if args.json:
            arguments.print_json(result_to_dict(Result("unknown", reason=str(error), seconds=args.time_limit)))
        raise
    # The solver's process starts while this one imports.
    is_direct = args.method == "direct" or args.formulation
    warm_up(find_solver(args.solver), cores_for(args.threads) if is_direct else 1)

    from nsdplang.cli.progress import showing_progress
    from nsdplang.search import solve

    start = load_result(args.start).design if args.start else None
    with showing_progress(args.verbose) as progress:
        result = solve(
            spec,
            time_limit=arguments.time_left(args),
            start=start,
            progress=progress,
            **arguments.method_keywords(args),
            **arguments.candidate_keywords(args),
        )
    if result.status == "infeasible":
        for cause in quick_causes(spec):
            print(cause, file=sys.stderr)
    status = deliver(spec, result, args)
    if result.status == "infeasible" and not args.json:
        print("`nsdp explain` finds the requirements that conflict, and the smallest changes that work")
    return status
