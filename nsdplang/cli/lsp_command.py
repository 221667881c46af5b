"""nsdp lsp"""

import argparse
from importlib.util import find_spec

from nsdplang.cli import DONE
from nsdplang.errors import NsdpError
from nsdplang.errors.installing import pip_install


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="use standard input and output, as it does anyway")


def run(args: argparse.Namespace) -> int:
    if not find_spec("pygls"):
        raise NsdpError(f"the language server needs pygls: {pip_install('pygls')}")
    from nsdplang.editor.server import serve

    serve()
    return DONE
