"""nsdp lsp"""

import argparse
from importlib.util import find_spec

from nsdplang.cli import DONE
from nsdplang.errors import NsdpError
from nsdplang.errors.installing import pip_install

_NOT_SHUT_DOWN = 1  # as the protocol asks


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="use standard input and output, as it does anyway")


def run(args: argparse.Namespace) -> int:
    if not find_spec("pygls"):
        raise NsdpError(f"the language server needs pygls: {pip_install('pygls')}")
    from nsdplang.editor.server import serve

    return DONE if serve() else _NOT_SHUT_DOWN
