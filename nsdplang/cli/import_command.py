"""`nsdp import`: write a published instance or a topology as a spec."""

import argparse
import sys

from nsdplang.cli import DONE, arguments
from nsdplang.files import write_text
from nsdplang.importers.published import OBJECTIVES, read_instance
from nsdplang.language import dumps


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="instance_N.dat")
    parser.add_argument("-o", "--output", metavar="SPEC", help="default: standard output")
    parser.add_argument("--objective", choices=list(OBJECTIVES), help="default: paper")


def run(args: argparse.Namespace) -> int:
    arguments.refuse_overwriting(args.output, args.file)
    spec = read_instance(args.file, args.objective or "paper")
    text = (
        "# An instance of the Network Slice Design Problem, published by Wesley da Silva Coelho\n"
        "# and co-authors (wdscoelho/NSDP_heuristic and wdscoelho/OptNSDP on GitHub).\n\n" + dumps(spec)
    )
    if args.output:
        write_text(args.output, text)
    else:
        sys.stdout.write(text)
    return DONE
