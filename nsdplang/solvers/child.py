"""The solver's side of a child process."""

import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
from dataclasses import replace
from importlib import import_module
from queue import SimpleQueue
from typing import Any, BinaryIO

from nsdplang.errors import NsdpError
from nsdplang.files.streams import private_streams
from nsdplang.solvers.windows import end_programs_with_this_process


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

    try:
        adapter = import_module(f"nsdplang.solvers.adapters.{name}")
    except Exception as error:
        adapter, broken = None, f"the solver {name} does not load: {error}"
    threading.Thread(target=_listen, args=(questions, jobs, scratch), daemon=True).start()
    while True:
        model, request, asked_at = jobs.get()
        if request.time_limit is not None:
            request = replace(request, time_limit=max(0.0, request.time_limit - (time.time() - asked_at)))
        try:
            if adapter is None:
                raise NsdpError(broken)
            send("done", adapter.solve(model, request, lambda outcome: send("report", outcome)))
        except Exception as error:
            send(
                "failed",
                str(error) if isinstance(error, NsdpError) else f"the solver {name} failed: {error!r}",
            )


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
