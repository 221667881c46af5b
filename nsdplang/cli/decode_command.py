"""nsdp decode"""

import argparse

from nsdplang.cli import arguments
from nsdplang.cli.results import deliver, prepare_output
from nsdplang.model import compile


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    parser.add_argument(
        "solution",
        metavar="SOLUTION_FILE",
        help="as HiGHS, CBC, GLPK, SCIP, Gurobi, CPLEX or Xpress wrote it",
    )
    arguments.add_formulation(parser)
    arguments.add_candidates(parser)
    arguments.add_json(parser)
    parser.add_argument("-o", "--output", metavar="DESIGN.json", help="save the design")


def run(args: argparse.Namespace) -> int:
    prepare_output(args.output, args.spec, args.solution, args.around)
    spec = arguments.read_spec(args)
    model = compile(spec, args.formulation, **arguments.candidate_keywords(args))
    return deliver(spec, model.read_solution(args.solution), args)
