"""Running a solve of any checkout in a new process, and what is measured of it."""

import json
import math
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

import psutil

THIS_CHECKOUT = Path(__file__).resolve().parent.parent

_SAMPLING = 0.2  # seconds between looks at the memory
_WARM_UP = 3  # seconds


def exceeds(value, limit, relative=1e-9):
    return value > limit + max(1e-6, relative * abs(limit))


def checkout_path(text):
    return str(Path(text).resolve())


@dataclass(frozen=True)
class Job:
    source: str  # one of the SOURCES of one_run.py
    arguments: dict  # for that source
    limit: float  # seconds
    method: str = "auto"  # or "direct", or "textbook"
    checkout: str = str(THIS_CHECKOUT)
    python: str = sys.executable
    threads: int | None = None
    seed: int = 0
    from_start: bool = False
    with_handling: bool = False  # also time loading, verifying, reporting and saving


@dataclass(frozen=True)
class Run:
    status: str
    objective: float  # infinite with no design
    bound: float  # infinite if the spec is said to be infeasible
    seconds: float  # to a proof, or else the limit
    gigabytes: float  # the most that the process and its children held together
    designs: list = field(default_factory=list)  # the seconds and the objective of each better design
    start: float | None = None  # the objective of the design that it was given
    relaxation: float | None = None  # a textbook model's LP value
    handling: dict = field(default_factory=dict)  # seconds, by task

    @property
    def gap(self):
        if self.objective == math.inf:
            return math.inf
        return max(0.0, 1 - self.bound / self.objective) if self.objective else 0.0

    def seconds_to(self, objective):
        """When it first had a design at least this good; None if it never had."""
        return next((seconds for seconds, found in self.designs if not exceeds(found, objective)), None)

    def contradicts(self, lower, upper):
        return exceeds(lower, self.objective) or exceeds(self.bound, upper) or self.status == "infeasible"

    def __str__(self):
        first = f", first {self.designs[0][0]:.1f} s" if self.designs else ""
        gap = f", gap {self.gap:.2%}" if self.gap < math.inf else ""
        figures = f"{self.objective:.10g} >= {self.bound:.10g}{gap}{first}, {self.gigabytes:.2f} GB"
        return f"{self.status:<9}{self.seconds:7.2f} s  {figures}"


def measure(job):
    if job.method == "auto":
        _warm_up(job.checkout, job.python)
    return _run(job)


@cache
def _warm_up(checkout, python):
    """A solve that leaves compiled code on disk, so that runs pay for loading it but not for compiling it."""
    _run(Job("warm-up", {}, _WARM_UP, checkout=checkout, python=python))


def _run(job):
    command = [job.python, Path(__file__).with_name("one_run.py"), json.dumps(asdict(job))]
    environment = os.environ | {"PYTHONPATH": job.checkout}
    samples, solved = [0], threading.Event()

    def sample(process):
        while not solved.wait(_SAMPLING):
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                samples.append(sum(member.memory_info().rss for member in family))

    measured = {}
    with psutil.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        threading.Thread(target=sample, args=(process,), daemon=True).start()
        for line in process.stdout:
            solved.set()
            measured |= json.loads(line)
    solved.set()
    if process.returncode or not measured:
        print(f"the run's process ended with code {process.returncode}", file=sys.stderr)
        return Run("crashed", math.inf, 0.0, job.limit, max(samples) / 1e9)
    return Run(**measured, gigabytes=max(samples) / 1e9)
