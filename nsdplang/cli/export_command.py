"""nsdp export"""

import argparse
import sys

from nsdplang.cli import DONE, arguments
from nsdplang.errors import NsdpError
from nsdplang.files.writing import check_writable
from nsdplang.model import compile
from nsdplang.sparse.formats import FORMATS, format_of, write_name_table
from nsdplang.sparse.starts import START_SOLVERS


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help=".mps, .lp or .npz, also with .gz; - for standard output",
    )
    arguments.add_formulation(parser)
    arguments.add_candidates(parser)
    parser.add_argument("--format", choices=FORMATS, help="default: from the name, or mps")
    parser.add_argument("--anonymous", action="store_true", help="short names: x0, x1, r0, ...")
    parser.add_argument("--names", metavar="TABLE.csv", help="write the readable name of each short one")
    parser.add_argument("--start", metavar="DESIGN.json", help="write this design as a start file, not the model")
    parser.add_argument("--for", dest="reader", choices=START_SOLVERS, help="the solver that is to read the start")


def run(args: argparse.Namespace) -> int:
    if bool(args.start) != bool(args.reader) or (args.start and args.output == "-"):
        raise NsdpError("a start file needs --start DESIGN.json, --for SOLVER and a file name after -o")
    target = sys.stdout.buffer if args.output == "-" else args.output
    for output in filter(None, (args.output != "-" and args.output, args.names)):
        arguments.refuse_overwriting(output, args.spec, args.start, args.around)
        check_writable(output)
    format = args.format if args.start else format_of(target, args.format)
    model = compile(arguments.read_spec(args), args.formulation, **arguments.candidate_keywords(args))
    anonymous = args.anonymous or bool(args.names) or format == "fixed-mps"
    if args.start:
        model.write_start(arguments.read_design(args.start), args.output, args.reader, anonymous=anonymous)
    else:
        model.write(target, format, anonymous=anonymous)
    if args.names:
        write_name_table(model.sparse, args.names)
    if args.output != "-":
        rows, columns = model.A.shape
        size = f"{columns:,} values" if args.start else f"{rows:,} rows, {columns:,} columns, {model.A.nnz:,} nonzeros"
        print(f"wrote {args.output}: {size}", file=sys.stderr)
    return DONE
