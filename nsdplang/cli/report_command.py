"""`nsdp report`: a design as a page, a drawing, GIS features or tables."""

import argparse
import sys

from nsdplang.cli import DONE, EXIT_BY_STATUS, arguments
from nsdplang.cli.saved import load_for
from nsdplang.errors.diagnostics import printable
from nsdplang.views.geojson import check_positions
from nsdplang.views.overview import overview_of
from nsdplang.views.report import report_kind, table_files, write_view
from nsdplang.views.tables import TABLES
from nsdplang.views.terminal import print_result, print_status


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    parser.add_argument("design", nargs="?", metavar="DESIGN.json", help="a saved design (default: solve now)")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="a page (.html), a drawing (.svg), GIS features (.geojson), a table (.csv), or a folder/ for every table",
    )
    parser.add_argument("--table", choices=list(TABLES), help="the table of a .csv (default: placements)")
    arguments.add_solving(parser)
    arguments.add_method(parser)


def run(args: argparse.Namespace) -> int:
    kind = report_kind(args.output, args.table)
    for output in table_files(args.output).values() if kind == "folder" else [args.output]:
        arguments.refuse_overwriting(output, args.spec, args.design)
    spec = arguments.read_spec(args)
    if kind == "features" and (warning := check_positions(spec)):
        print(f"warning: {printable(warning)}", file=sys.stderr)
    if args.design is not None:
        result = load_for(spec, args.design)
    else:
        from nsdplang.search import solve  # only now, since a saved design needs no solver

        result = solve(spec, time_limit=arguments.time_left(args), **arguments.method_keywords(args))
        if result.design is None:
            print_result(spec, result)
            print("no report was written")
            return EXIT_BY_STATUS[result.status]
    view = overview_of(spec, result)
    write_view(view, kind, args.output, args.table)
    print_status(view)
    print(f"wrote {printable(args.output)}")
    return DONE
