"""Choosing a subcommand, and turning errors into messages and exit statuses."""

import argparse
import io
import os
import sys
import time
from collections.abc import Sequence
from importlib import import_module

from nsdplang import __version__
from nsdplang.cli import BAD_INPUT, STOPPED, VIOLATED, OutOfTime
from nsdplang.cli.closed_streams import replace_closed_streams
from nsdplang.errors import DesignError, NsdpError, SpecError
from nsdplang.errors.diagnostics import printable
from nsdplang.files.streams import is_closed_pipe

COMMANDS = {
    "check": "report a spec's errors, warnings and sizes, and what it imports",
    "solve": "find, verify and print the best design",
    "verify": "check a saved design against a spec",
    "explain": "say why a spec is infeasible, or what binds",
    "stress": "fail each link, risk or node of a design, and say what is lost",
    "report": "write a design as HTML, SVG, GeoJSON or CSV",
    "sweep": "solve every combination of parameter values",
    "export": "write the model for another solver",
    "decode": "read another solver's solution as a verified design",
    "stats": "show the model's size by family",
    "solvers": "list the installed solvers",
    "import": "turn a published instance or a topology into a spec",
    "generate": "write a seeded, feasible spec of any size",
    "fmt": "lay specs out in the canonical way",
    "lsp": "serve an editor with diagnostics, completion and more",
}


def main(argv: Sequence[str] | None = None) -> int:
    started = time.monotonic()
    arguments = sys.argv[1:] if argv is None else list(argv)
    replace_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = _parser(arguments[0] if arguments else None).parse_args(arguments)
        args.started = started
        status: int = args.run(args)
        sys.stdout.flush()
        return status
    except SpecError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except NsdpError as error:
        print("error: " + "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return VIOLATED if isinstance(error, DesignError) else BAD_INPUT
    except MemoryError:
        print("error: out of memory", file=sys.stderr)
        return STOPPED
    except OutOfTime as error:
        print(error, file=sys.stderr)
        return STOPPED
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return STOPPED
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        # Python flushes standard output at exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return STOPPED


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="nsdp", description="Design 5G network slices.")
    parser.add_argument("--version", action="version", version=f"nsdplang {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Abbreviated flags would stop working when a later flag shares their start.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:  # only this one's imports are paid for
            module = import_module(f"nsdplang.cli.{name}_command")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser
