import csv
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import nsdplang
from tests.support import EXAMPLES, NSDP, ROOT, require_module, wait_for

METRO = EXAMPLES / "metro.nsdp"
GROWTHS = "growth=" + ",".join(str(step / 20) for step in range(1, 21))


def rows_of(path):
    text = path.read_text() if path.exists() else ""
    return [{key: cell for key, cell in row.items() if key != "seconds"} for row in csv.DictReader(text.splitlines())]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    """On one thread, as the workers are: more may break a tie between designs another way."""
    output = tmp_path_factory.mktemp("serial") / "rows.csv"
    nsdplang.sweep(METRO, {"growth": GROWTHS.partition("=")[2].split(",")}, output=output, threads=1)
    return rows_of(output)


def sweeping(output, *flags):
    """A sweep that has finished some of its points."""
    process = subprocess.Popen([*NSDP, "sweep", METRO, "--vary", GROWTHS, "-o", output, *flags], cwd=ROOT)
    wait_for(lambda: len(rows_of(output)) >= 3)
    return process


def test_every_kind_of_point_is_a_row(nsdp, tmp_path):
    output = tmp_path / "rows.csv"
    flags = "--designs", tmp_path / "designs", "--plot", tmp_path / "plot.png"
    assert nsdp("sweep", METRO, tmp_path / "none.nsdp", "--vary", "growth=1,9,-1", "-o", output, *flags)[0] == 0
    best, overloaded, negative, *unreadable = rows_of(output)
    assert (best["objective"], best["distributed_instances"], best["central_instances"]) == ("35.046", "20", "15")
    assert nsdp("verify", METRO, best["design"])[0] == 0
    assert (overloaded["status"], negative["status"], len(unreadable)) == ("infeasible", "invalid", 3)
    assert "rate cannot be negative" in negative["reason"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_crash_is_a_row_and_is_tried_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patched, ThreadPoolExecutor(2) as executor:
        patched.setattr("nsdplang.study.runner.solve", lambda *_, **__: 1 / 0)
        (row,) = nsdplang.sweep(METRO, output=tmp_path / "rows.csv", executor=executor)
    assert (row["status"], row["reason"]) == ("crashed", "ZeroDivisionError: division by zero")
    assert nsdplang.sweep(METRO, output=tmp_path / "rows.csv")[0]["status"] == "optimal"


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_resumes_with_only_what_is_missing(nsdp, tmp_path, serial, solved, how):
    output = tmp_path / "rows.csv"
    process = sweeping(output, "--jobs", "2")
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(how)
    assert process.wait(60) == (3 if how == signal.SIGINT else -how)
    wait_for(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in children))
    finished = len(rows_of(output))
    with output.open("a") as stream:
        stream.write(f"{METRO},0.9")  # a line cut short
    assert nsdp("sweep", METRO, "--vary", GROWTHS, "-o", output, "--threads", 1)[0] == 0
    assert (rows_of(output), len(solved)) == (serial, len(serial) - finished)
    assert list(tmp_path.iterdir()) == [output]


def test_a_dead_local_worker_costs_no_point(tmp_path, serial):
    process = sweeping(tmp_path / "rows.csv", "--jobs", "2")
    next(child for child in psutil.Process(process.pid).children() if "spawn_main" in str(child.cmdline())).kill()
    assert (process.wait(120), rows_of(tmp_path / "rows.csv")) == (0, serial)


def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_rows(tmp_path, serial):
    distributed = require_module("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        address = cluster.scheduler_address
        command = [
            sys.executable,
            "-m",
            "dask",
            "worker",
            address,
            "--no-nanny",
            "--nthreads=1",
            "--host=127.0.0.1",
            "--no-dashboard",
        ]
        workers = [subprocess.Popen(command, cwd=tmp_path, env={"PYTHONPATH": str(ROOT)}) for _ in range(2)]
        try:
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            process = sweeping(tmp_path / "rows.csv", "--scheduler", address)
            workers[0].kill()
            assert len(rows_of(tmp_path / "rows.csv")) < len(serial)
            assert (process.wait(120), rows_of(tmp_path / "rows.csv")) == (0, serial)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_change_is_noticed_and_the_old_rows_are_kept_aside(tmp_path, solved):
    spec, table, output = tmp_path / "a.nsdp", tmp_path / "nodes.csv", tmp_path / "rows.csv"
    spec.write_text((EXAMPLES / "first.nsdp").read_text() + 'import nodes "nodes.csv"')
    table.write_text("name,cpu\nspare,1\n")
    nsdplang.sweep(spec, output=output)
    first = output.read_text()
    spec.write_text("# a comment changes nothing\n" + spec.read_text())
    nsdplang.sweep(spec, output=output, gap=0, solver="scipy")
    assert (len(solved), output.read_text()) == (1, first)
    table.write_text("name,cpu\nspare,2\n")
    nsdplang.sweep(spec, output=output)
    nsdplang.sweep(spec, output=output, time_limit=50)
    assert (len(solved), len(rows_of(output)), (tmp_path / "rows.old1.csv").read_text()) == (3, 1, first)


def test_a_file_that_is_no_sweeps_is_left_alone(nsdp, tmp_path):
    (tmp_path / "sites.csv").write_text("name\nnorth\n")
    assert nsdp("sweep", METRO, "-o", tmp_path / "sites.csv")[0] == 2
    assert (tmp_path / "sites.csv").read_text() == "name\nnorth\n"


def test_a_spreadsheet_finds_no_formula_after_a_semicolon(tmp_path):
    specs = [tmp_path / "a;=1+1.nsdp", tmp_path / "b.nsdp"]
    for spec in specs:
        spec.write_text("core a")
    nsdplang.sweep(specs, output=tmp_path / "rows.csv")
    assert rows_of(tmp_path / "rows.csv")[0]["spec"].endswith("a;'=1+1.nsdp")
