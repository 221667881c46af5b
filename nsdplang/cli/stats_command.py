"""nsdp stats"""

import argparse
from typing import Any

from nsdplang.cli import DONE, arguments
from nsdplang.model import compile
from nsdplang.sparse.statistics import statistics


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    arguments.add_formulation(parser)
    arguments.add_candidates(parser)
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    figures = statistics(
        compile(arguments.read_spec(args), args.formulation, **arguments.candidate_keywords(args)).sparse
    )
    if args.json:
        arguments.print_json({"formulation": args.formulation, **figures})
        return DONE
    print(
        f"{args.formulation}: {figures['rows']:,} rows, {figures['columns']:,} columns "
        f"({figures['integer_columns']:,} integer), {figures['nonzeros']:,} nonzeros"
    )
    for side, last in (("column", "costs"), ("row", "limits")):
        print(f"\n{side + 's':<20}{'count':>11}{'nonzeros':>12}  {'coefficients':<22}{last}")
        for family in figures[f"{side}_families"]:
            sizes = f"{family['name']:<20}{family['count']:>11,}{family['nonzeros']:>12,}"
            print(f"{sizes}  {_range(family['coefficients']):<22}{_range(family[last])}")
    return DONE


def _range(ends: Any) -> str:
    return " to ".join(dict.fromkeys(f"{end:.6g}" for end in ends)) if ends else "-"
