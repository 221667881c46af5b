"""What the solvers that read a model file have in common."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from nsdplang.errors import SolverError
from nsdplang.sparse.formats import write_model
from nsdplang.sparse.model import SparseModel

NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"


@contextmanager
def model_file(model: SparseModel) -> Iterator[Path]:
    """An MPS file, in a folder of its own, whose column k is named xk."""
    with TemporaryDirectory() as folder:
        write_model(model, Path(folder, "model.mps"), anonymous=True)
        yield Path(folder, "model.mps")


def run_program(command: list[str], answer: Path, complaints: str) -> tuple[str, str]:
    """The program's log and the file that it wrote. `complaints` matches the log lines that mean failure."""
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    complaint = re.search(f"^.*(?:{complaints}).*$", done.stdout, re.MULTILINE)
    if complaint or done.returncode or not answer.exists():
        last = complaint[0] if complaint else (done.stderr.strip() or done.stdout.strip()).rpartition("\n")[2]
        raise SolverError(f"{command[0]} failed: {last.strip()}")
    return done.stdout, answer.read_text(encoding="ascii", errors="replace")
