"""nsdp sweep"""

import argparse
import sys
from collections import Counter

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from nsdplang.cli import BAD_INPUT, DONE, STOPPED, arguments
from nsdplang.errors import NsdpError
from nsdplang.errors.diagnostics import printable
from nsdplang.study import sweep
from nsdplang.study.executors import executor_for
from nsdplang.study.plot import check_plot, plot
from nsdplang.study.store import saved_in
from nsdplang.study.summary import summary_lines


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("specs", nargs="+", metavar="SPEC", help=".nsdp files")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        type=arguments.assignment,
        metavar="NAME=A,B,...",
        help="a param and its values",
    )
    arguments.add_params(parser)
    parser.add_argument("-o", "--output", required=True, metavar="RESULTS.csv", help="written as points finish")
    parser.add_argument("--designs", metavar="FOLDER", help="keep each verified design here")
    parser.add_argument("--plot", metavar="FILE", help="draw the comparison as .png, .svg or .pdf")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, default=1, metavar="N", help="local processes (default: 1)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    arguments.add_method(parser)
    arguments.add_solving(parser, each="point")


def run(args: argparse.Namespace) -> int:
    vary = {name: [value.strip() for value in values.split(",") if value.strip()] for name, values in args.vary}
    if len(vary) < len(args.vary):
        raise NsdpError("a param is varied twice; list all its values in one --vary")
    arguments.refuse_overwriting(args.output, *args.specs)
    if args.plot:
        check_plot(args.plot)
    console = Console(stderr=True)
    bar = Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=console,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=None)
    try:
        with executor_for(args.jobs, args.scheduler) as executor, bar:
            rows = sweep(
                args.specs,
                vary,
                params=dict(args.set),
                output=args.output,
                designs=args.designs,
                executor=executor,
                progress=lambda done, total: bar.update(task, completed=done, total=total),
                time_limit=args.time_limit,
                **arguments.method_keywords(args),
            )
    except KeyboardInterrupt:
        print("interrupted: finished points are saved, and the same command resumes", file=sys.stderr)
        return STOPPED
    if args.plot:
        plot(rows, list(vary), args.plot)
    counts = Counter(row["status"] for row in rows)
    tally = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    print(f"{len(rows)} point{'s' * (len(rows) != 1)} in {saved_in(args.output)}: {tally}")
    for line in summary_lines(rows, list(vary)):
        print(line)
    for status in ("invalid", "crashed"):
        if counts[status]:
            reason = next(row["reason"] for row in rows if row["status"] == status)
            print(f"first {status} point: {printable(reason)}", file=sys.stderr)
    return BAD_INPUT if counts["invalid"] == len(rows) else DONE
