"""nsdp solvers"""

import argparse

from nsdplang.cli import DONE, arguments
from nsdplang.solvers.registry import BUILT_IN


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    solvers = [
        {
            "name": solver.name,
            "installed": solver.installed,
            "remedy": None if solver.installed else solver.remedy,
        }
        for solver in BUILT_IN.values()
    ]
    if args.json:
        arguments.print_json({"solvers": solvers})
    else:
        for solver in solvers:
            print(f"{solver['name']:<8}" + ("installed" if solver["installed"] else f"missing: {solver['remedy']}"))
    return DONE
