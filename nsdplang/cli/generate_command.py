"""`nsdp generate`: write a seeded, feasible spec."""

import argparse
import sys
from inspect import signature

from nsdplang.cli import DONE
from nsdplang.files.writing import check_writable, write_text
from nsdplang.generator import generate
from nsdplang.language.printer import dumps

_FLAGS = {
    "nodes": (int, "N", "sites of all kinds"),
    "slices": (int, "N", "broadband, low-latency and IoT slices"),
    "demands": (int, "N", "demands of all slices together (default: four a slice)"),
    "seed": (int, "N", "the same seed gives the same spec"),
    "tightness": (float, "X", "from 0, ample capacity, to 1, just enough for a known design"),
    "isolation": (float, "X", "the share of slices with an isolation rule, from 0 to 1"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    for name, (kind, metavar, summary) in _FLAGS.items():
        default = signature(generate).parameters[name].default
        summary += "" if default is None else f" (default: {default})"
        parser.add_argument(f"--{name}", type=kind, default=default, metavar=metavar, help=summary)
    parser.add_argument("-o", "--output", metavar="SPEC", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    if args.output:
        check_writable(args.output)
    options = {name: getattr(args, name) for name in _FLAGS if getattr(args, name) is not None}
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    text = f"# nsdp generate {flags}\n# The network is invented, and every value is illustrative.\n\n"
    text += dumps(generate(**options))
    if args.output:
        write_text(args.output, text)
    else:
        sys.stdout.buffer.write(text.encode())  # the same bytes as in a file, on any system
    return DONE
