"""`nsdp import`: write a published instance or a topology as a spec."""

import argparse
import os
import sys
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import get_args

from nsdplang.cli import DONE, arguments
from nsdplang.errors import NsdpError
from nsdplang.errors.diagnostics import printable
from nsdplang.files.reading import read_bytes
from nsdplang.files.writing import check_writable, write_text
from nsdplang.importers.measures import EXAMPLE_UNITS, Dimension, split_quantity, unit_size
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import TO_ADD, Options, Surroundings
from nsdplang.importers.published import OBJECTIVES, read_instance
from nsdplang.importers.reading import read_file
from nsdplang.importers.topologies.completion import network_spec
from nsdplang.language import loads
from nsdplang.language.printer import dumps
from nsdplang.spec import Node, NodeKind, Spec

_TOPOLOGY_FLAGS = ("kind", "cpu", "resource", "bandwidth", "delay")
_UNLIMITED = "unlimited"
_CREDIT = [
    "An instance of the Network Slice Design Problem, published by Wesley da Silva Coelho",
    "and co-authors (wdscoelho/NSDP_heuristic and wdscoelho/OptNSDP on GitHub).",
    "Nodes, functions and slices are named after their ids; functions that no slice has are left out.",
]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="instance_N.dat, a topology such as GraphML, or a map such as GeoJSON"
    )
    parser.add_argument("-o", "--output", metavar="SPEC", help="default: standard output")
    instance = parser.add_argument_group("for a published instance")
    instance.add_argument("--objective", choices=list(OBJECTIVES), help="default: paper")
    topology = parser.add_argument_group("for a topology, where the file does not say")
    topology.add_argument("--kind", choices=get_args(NodeKind), help="default: core")
    topology.add_argument("--cpu", type=_amount, metavar="N", help="default: 0")
    topology.add_argument("--resource", action="append", type=_resource, metavar="NAME=N", help="such as ram=256")
    topology.add_argument(
        "--bandwidth", type=_bandwidth, metavar="RATE", help="or unlimited, which is the default, with a warning"
    )
    topology.add_argument(
        "--delay", type=partial(_quantity, "time"), metavar="TIME", help="default: 1ms, with a warning"
    )


def run(args: argparse.Namespace) -> int:
    arguments.refuse_overwriting(args.output, args.file)
    if args.output:
        check_writable(args.output)
    spec, comments = _instance(args) if args.file.lower().endswith(".dat") else _topology(args)
    for warning in spec.warnings:
        hint = warning.hint and warning.hint.replace(TO_ADD, "import the file from a spec, with:")
        print(replace(warning, hint=hint), file=sys.stderr)
    comments = [f"Imported from {os.path.basename(args.file)}.", *comments]
    text = "".join(f"# {printable(comment)}\n" for comment in comments) + "\n" + dumps(spec)
    if not spec.slices:  # a network is there to be included, by a spec with an objective of its own
        text = text.rpartition("\nminimize ")[0]
    if args.output:
        write_text(args.output, text)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())  # a spec is UTF-8, whatever the terminal is
    return DONE


def _instance(args: argparse.Namespace) -> tuple[Spec, list[str]]:
    for flag in _TOPOLOGY_FLAGS:
        if getattr(args, flag) is not None:
            raise NsdpError(f"--{flag} is for topologies; a published instance states its own")
    folder, name = os.path.split(args.file)
    if args.output and os.path.basename(args.output).startswith(f"{name[:-4]}_") and args.output.endswith(name[-4:]):
        arguments.refuse_overwriting(args.output, os.path.join(folder, os.path.basename(args.output)))
    return read_instance(args.file, args.objective or "paper"), _CREDIT


def _topology(args: argparse.Namespace) -> tuple[Spec, list[str]]:
    if args.objective:
        raise NsdpError("--objective is for published instances, whose names end in .dat")
    resources = ({} if args.cpu is None else {"cpu": args.cpu}) | dict(args.resource or [])
    around = Surroundings(tuple(dict.fromkeys(["cpu", *resources])), moot=["demands"])
    imported = read_file(read_bytes(args.file), args.file, None, Options(spec=around))
    is_unlimited = args.bandwidth == _UNLIMITED
    bandwidth = None if is_unlimited else args.bandwidth
    spec = network_spec(imported, args.file, args.kind or "core", resources, bandwidth, args.delay, is_unlimited)
    remarks = [warning.message for warning in spec.warnings if warning.code != "N504"]
    return spec, [f"{remark[0].upper()}{remark[1:]}." for remark in remarks]


def _amount(text: str) -> Fraction:
    amount = exact(text)
    if amount is None or amount < 0:
        raise argparse.ArgumentTypeError(f"expected a number that is 0 or more, not {text!r}")
    return amount


def _resource(text: str) -> tuple[str, Fraction]:
    name, amount = arguments.assignment(text)
    declared = tuple(dict.fromkeys(["cpu", name]))
    # The language knows which names are taken, so it is asked.
    probe = Spec((Node("n", "core", {name: Fraction(1)}, position=(2, 3)),), resources=declared)
    with suppress(NsdpError):
        if loads(dumps(probe)) == probe:
            return name, _amount(amount)
    raise argparse.ArgumentTypeError(f"{name!r} cannot be the name of a resource")


def _bandwidth(text: str) -> Fraction | str:
    return text if text == _UNLIMITED else _quantity("rate", text)


def _quantity(dimension: Dimension, text: str) -> Fraction:
    number, unit = split_quantity(text.strip())
    amount, size = exact(number), unit_size(unit, dimension)
    if amount is None or size is None or amount < 0 or (dimension == "rate" and not amount):
        example = f"10{EXAMPLE_UNITS[dimension]}"
        raise argparse.ArgumentTypeError(f"expected a {dimension} such as {example}, not {text!r}")
    return amount * size
