"""nsdp fmt"""

import argparse
import sys

from nsdplang.cli import BAD_INPUT, DONE, VIOLATED
from nsdplang.errors import SpecError
from nsdplang.files.reading import decode, read_bytes
from nsdplang.files.writing import write_text
from nsdplang.language.formatter import format_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="files to rewrite in place, as UTF-8")
    parser.add_argument("--check", action="store_true", help="change nothing; exit with 1 if a file would change")


def run(args: argparse.Namespace) -> int:
    status = DONE
    for file in args.specs:
        try:
            content = read_bytes(file)
            text, notes = decode(content, file)
            formatted = format_text(text, file)
        except SpecError as error:
            print(error, file=sys.stderr)
            status = BAD_INPUT
            continue
        for note in notes:
            print(note, file=sys.stderr)
        if formatted.encode() != content:
            if args.check:
                status = max(status, VIOLATED)
            else:
                write_text(file, formatted)
            print(f"{'would reformat' if args.check else 'reformatted'} {file}")
    return status
