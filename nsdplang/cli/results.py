"""Saving and printing a result."""

import argparse

from nsdplang.cli import EXIT_BY_STATUS, arguments
from nsdplang.design import Result
from nsdplang.design_file import result_to_dict, save_result
from nsdplang.files.writing import check_writable
from nsdplang.spec import Spec


def prepare_output(output: str | None, *inputs: str | None) -> None:
    if output:
        arguments.refuse_overwriting(output, *inputs)
        check_writable(output)


def deliver(spec: Spec, result: Result, args: argparse.Namespace) -> int:
    """A result with no design leaves an earlier one in the file, and one that cannot be saved is still printed."""
    try:
        if args.output and result.design is not None:
            save_result(result, args.output)
    finally:
        if args.json:
            arguments.print_json(result_to_dict(result))
        else:
            from nsdplang.views.terminal import print_result

            print_result(spec, result)
    return EXIT_BY_STATUS[result.status]
