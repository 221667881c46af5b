"""Work that kills its worker, and a cluster without any."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import nsdplang
from nsdplang.study.dispatch import Crash, answers
from nsdplang.study.executors import executor_for
from tests.support import EXAMPLES, ROOT, require_module, wait_for


@pytest.fixture
def cluster():
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with require_module("distributed").LocalCluster(**options) as running:
        yield running


def deaths_on(executor, log):
    killing = partial(exec, f"import os; print(file=open({str(log)!r}, 'a'), flush=True); os._exit(1)", {})
    found = dict(answers({"fatal": killing, "harmless": partial(int, "7")}, executor))
    assert (type(found["fatal"]), found["harmless"]) == (Crash, 7)
    return len(log.read_text())


def test_a_fatal_point_kills_two_local_workers(tmp_path):
    with executor_for(2, None) as executor:
        assert deaths_on(executor, tmp_path / "deaths") == 2


def test_a_fatal_point_kills_two_dask_workers(tmp_path, cluster):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
    command += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard"]
    workers = [subprocess.Popen(command, cwd=tmp_path, env={"PYTHONPATH": str(ROOT)}) for _ in range(3)]
    try:
        wait_for(lambda: len(cluster.scheduler.workers) == 3)
        with executor_for(1, cluster.scheduler_address) as executor:
            assert deaths_on(executor, tmp_path / "deaths") == 2
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()


def test_a_wait_for_workers_is_announced_and_ends_when_one_comes(cluster, caplog, monkeypatch):
    monkeypatch.setattr("nsdplang.study.cluster._LOOK_SECONDS", 0.05)
    with ThreadPoolExecutor(1) as beside, executor_for(1, cluster.scheduler_address) as executor:
        rows = beside.submit(nsdplang.sweep, EXAMPLES / "first.nsdp", executor=executor)
        wait_for(lambda: f"no workers; start some with `dask worker {cluster.scheduler_address}`" in caplog.text)
        cluster.scale(1)
        assert (rows.result(90)[0]["status"], caplog.text.count("no workers")) == ("optimal", 1)
