"""A child process's own side: it runs the jobs that it is sent, one by one."""

import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from queue import SimpleQueue
from types import ModuleType
from typing import Any, BinaryIO

from nsdplang.errors import NsdpError
from nsdplang.files.streams import private_streams
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.solvers.windows import end_programs_with_this_process
from nsdplang.sparse.model import SparseModel


def serve() -> None:
    name, scratch = sys.argv[2:4]
    tempfile.tempdir = scratch
    # Solvers print at descriptor level, so the answers get a descriptor of their own.
    questions, answers = private_streams()
    if sys.platform == "win32":
        end_programs_with_this_process()
    jobs: SimpleQueue[Any] = SimpleQueue()
    sending = threading.Lock()

    def send(kind: str, content: object) -> None:
        with sending:
            pickle.dump((kind, content), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()

    if name:
        with suppress(NsdpError):  # the first job will say so
            _adapter(name)
    threading.Thread(target=_listen, args=(questions, jobs, scratch), daemon=True).start()
    while True:
        job = jobs.get()
        try:
            send("done", job(lambda outcome: send("report", outcome)))
        except Exception as error:
            send(
                "failed",
                str(error) if isinstance(error, NsdpError) else f"the solver {name} failed: {error!r}",
            )


def solve(name: str, model: SparseModel, request: Request, asked_at: float, report: Callable[[Outcome], None]) -> Any:
    """A job, once all but `report` is given."""
    if request.time_limit is not None:
        request = replace(request, time_limit=max(0.0, request.time_limit - (time.time() - asked_at)))
    return _adapter(name).solve(model, request, report)


def _adapter(name: str) -> ModuleType:
    try:
        return import_module(f"nsdplang.solvers.adapters.{name}")
    except Exception as error:
        raise NsdpError(f"the solver {name} does not load: {error}") from None


def _listen(questions: BinaryIO, jobs: SimpleQueue[Any], scratch: str) -> None:
    """The pipe closes however the parent ends, and this process and its programs then end too."""
    try:
        while True:
            jobs.put(pickle.load(questions))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        os._exit(1)
