"""nsdp check"""

import argparse
import sys

from nsdplang.cli import BAD_INPUT, DONE, arguments, totals
from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import printable
from nsdplang.language import load
from nsdplang.precheck.causes import hopeless_slices, quick_causes


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    try:
        spec = load(args.spec, params=dict(args.set))
    except SpecError as error:
        if not args.json:
            raise
        unknown = dict.fromkeys(["nodes", "arcs", "slices", "demands", "imports"])
        arguments.print_json({**unknown, "diagnostics": [found.to_dict() for found in error.diagnostics]})
        return BAD_INPUT
    causes = quick_causes(spec)
    sizes = {"nodes": len(spec.nodes), "arcs": len(spec.arcs), "slices": len(spec.slices)}
    sizes["demands"] = sum(len(item.demands) for item in spec.slices)
    if args.json:
        diagnostics = [found.to_dict() for found in (*spec.warnings, *causes, *hopeless_slices(spec))]
        imports = [totals.as_json(own) for own in spec.imports]
        arguments.print_json({**sizes, "imports": imports, "diagnostics": diagnostics})
        return DONE
    for found in (*spec.warnings, *causes, *hopeless_slices(spec)):
        print(found, file=sys.stderr)
    counts = ", ".join(f"{count} {name if count != 1 else name[:-1]}" for name, count in sizes.items())
    print(f"{printable(args.spec)}: {'valid, but infeasible' if causes else 'ok'} ({counts})")
    for own in spec.imports:
        print(totals.as_line(own))
    return DONE
