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
    "demands": (int, "N", "demands of all slices together (default: four a slice, or what covers an operator's sites)"),
    "seed": (int, "N", "the same seed gives the same spec"),
    "tightness": (float, "X", "from 0, ample capacity, to 1, just enough for a known design"),
    "isolation": (float, "X", "the share of slices with an isolation rule, from 0 to 1"),
}
_SWITCHES = {
    "operator": "an operator's network, with regions, downlink and prices",
    "modules": "with --operator: half the capacity, and modules to buy",
}


def configure(parser: argparse.ArgumentParser) -> None:
    for name, (kind, metavar, summary) in _FLAGS.items():
        default = signature(generate).parameters[name].default
        summary += "" if default is None else f" (default: {default})"
        parser.add_argument(f"--{name}", type=kind, default=default, metavar=metavar, help=summary)
    for name, summary in _SWITCHES.items():
        parser.add_argument(f"--{name}", action="store_true", help=summary)
    summary = "with --operator: the share of slices that are protected, from 0 to 1 (default: 0)"
    parser.add_argument("--protection", type=float, metavar="X", help=summary)
    parser.add_argument("-o", "--output", metavar="SPEC", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    if args.output:
        check_writable(args.output)
    options = {name: getattr(args, name) for name in (*_FLAGS, "protection") if getattr(args, name) is not None}
    switches = {name: True for name in _SWITCHES if getattr(args, name)}
    flags = " ".join([*(f"--{name}" for name in switches), *(f"--{name} {value}" for name, value in options.items())])
    values = "its functions are those of 'include operator'" if args.operator else "every value is illustrative"
    text = f"# nsdp generate {flags}\n# The network is invented, and {values}.\n\n"
    text += dumps(generate(**options, **switches))
    if args.output:
        write_text(args.output, text)
    else:
        sys.stdout.buffer.write(text.encode())  # the same bytes as in a file, on any system
    return DONE
