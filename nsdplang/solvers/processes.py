"""Child processes that run solvers, so that one can be stopped at any moment and cannot crash its caller.

They are plain subprocesses: multiprocessing would run the user's script again, and is barred in pool workers.
"""

import atexit
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from nsdplang.errors import NsdpError
from nsdplang.solvers.registry import BuiltIn
from nsdplang.solvers.windows import OUT_OF_REACH

_BOOTSTRAP = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); import nsdplang.solvers.child as c; c.serve()"
_MOST_IDLE = 4
_REMOVAL_TRIES = 10  # on Windows a dying program holds its files for a moment

Message = tuple[str, Any]  # "report", "done" or "failed", and its content

_lock = threading.Lock()
_idle: list["Child"] = []
_alive: set["Child"] = set()


class StartError(NsdpError, OSError):
    """No child could be started."""


class Child:
    """HiGHS fixes its number of threads for the life of a process, so that is part of a child's kind."""

    def __init__(self, kind: tuple[str, int]) -> None:
        self.kind = kind
        python = _interpreter()
        self._scratch = tempfile.mkdtemp(prefix="nsdp-")
        home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        path = json.dumps([*(str(entry) for entry in sys.path if entry), home])
        try:
            self.process = subprocess.Popen(
                [python, "-P", "-c", _BOOTSTRAP, path, kind[0], self._scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                # Out of reach of the terminal's Ctrl-C.
                start_new_session=sys.platform != "win32",
                creationflags=OUT_OF_REACH if sys.platform == "win32" else 0,
            )
        except OSError as error:
            os.rmdir(self._scratch)
            raise StartError(f"cannot start {python} for a solver: {error.strerror or error}") from error
        _alive.add(self)

    def ask(self, job: object, answers: SimpleQueue[Message]) -> None:
        """Send a job and relay the answers. This blocks, so it runs in a thread of its own."""
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(job, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()
            while (message := pickle.load(self.process.stdout))[0] == "report":
                answers.put(message)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            message = "failed", f"the solver {self.kind[0]} crashed (exit status {self.process.wait()})"
        answers.put(message)

    def release(self) -> None:
        with _lock:
            _idle.append(self)
            spare = _idle.pop(0) if len(_idle) > _MOST_IDLE else None
        if spare:
            spare.kill()

    def kill(self) -> None:
        _alive.discard(self)
        if self.process.poll() is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    self.process.kill()  # its job then ends its programs
                else:
                    os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()
        for _ in range(_REMOVAL_TRIES):
            shutil.rmtree(self._scratch, ignore_errors=True)
            if not os.path.exists(self._scratch):
                break
            time.sleep(0.05)


def _interpreter() -> str:
    """A program that embeds Python may not say where that is. A frozen one would start itself."""
    if getattr(sys, "frozen", False):
        raise StartError("solvers run in child processes of Python, which a frozen program does not have")
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    installed = os.path.join(sys.exec_prefix, "python.exe" if sys.platform == "win32" else f"bin/python{version}")
    if not (sys.executable or os.path.isfile(installed)):
        raise StartError(f"solvers run in child processes: set sys.executable to the path of Python {version}")
    return sys.executable or installed


def take_child(solver: BuiltIn, threads: int) -> Child:
    with _lock:
        for child in _idle:
            if child.kind == (solver.name, threads) and child.process.poll() is None:
                _idle.remove(child)
                return child
    return Child((solver.name, threads))


def warm_up(solver: object, threads: int = 1) -> None:
    """Start a child now, so that it loads its solver while the caller does other work."""
    if isinstance(solver, BuiltIn):
        take_child(solver, threads).release()


@atexit.register
def _kill_all() -> None:
    for child in list(_alive):
        child.kill()


def _disown() -> None:
    """After a fork the children are still the parent's, and must see their pipes close when it ends."""
    global _lock
    _lock = threading.Lock()
    with open(os.devnull, "rb+") as nothing:
        for child in _alive:
            for pipe in filter(None, (child.process.stdin, child.process.stdout)):
                with suppress(OSError, ValueError):
                    os.dup2(nothing.fileno(), pipe.fileno())
    _alive.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
