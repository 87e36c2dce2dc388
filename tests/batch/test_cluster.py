"""Batches on a real Dask cluster on loopback, whose workers cannot see the files."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from cli.support import PROBLEMS, run, start, valid_result, wait_for
from pytest import approx

from ipsolve.batch import cluster

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("samples")


@pytest.fixture(scope="module")
def scheduler():
    settings = {"n_workers": 0, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as local:
        yield local


@pytest.fixture
def add_worker(scheduler, tmp_path_factory):
    workers = []

    def add():
        options = "--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"
        command = [sys.executable, "-m", "dask", "worker", scheduler.scheduler_address, *options]
        workers.append(subprocess.Popen(command, cwd=tmp_path_factory.mktemp("elsewhere"), stderr=subprocess.DEVNULL))
        return workers[-1]

    yield add
    for worker in workers:
        worker.kill()
        worker.wait()


def by_file(lines):
    return {result["file"]: result for result in map(valid_result, lines)}


def test_a_cluster_gives_the_local_results_though_a_worker_is_lost(scheduler, add_worker):
    arguments = *PROBLEMS, "missing.lp", "--json", "--solution-format", "csv"
    local = by_file(run(*arguments, "-j1", "--threads", "1", "--out", "local").stdout.splitlines())
    process = start(*arguments, "--out", "remote", "--scheduler", scheduler.scheduler_address)
    assert "has no workers" in process.stderr.readline()
    doomed = add_worker()
    wait_for(psutil.Process(doomed.pid).children)  # It has begun a task.
    doomed.kill()
    add_worker()
    printed, errors = process.communicate(timeout=300)
    remote = by_file(printed.splitlines())
    assert (process.returncode, len(printed.splitlines())) == (3, len(local))
    assert "Traceback" not in errors
    for file, result in local.items():
        assert (remote[file]["status"], remote[file].get("error")) == (result["status"], result.get("error"))
        assert remote[file]["objective"] == approx(result["objective"])
    assert sorted(os.listdir("remote")) == sorted(os.listdir("local"))
    assert Path("remote/plan.lp.csv").read_text() == Path("local/plan.lp.csv").read_text()


def test_a_scheduler_that_does_not_answer_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        finished = run("batch", "plan.lp", "--scheduler", address)
    assert finished.exit_code == 2
    assert finished.stderr == f"error: no Dask scheduler answers at {address}; `dask scheduler` starts one\n"


def test_a_scheduler_that_goes_away_is_a_clear_error():
    settings = {"n_workers": 0, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as local:
        process = start("batch", "plan.lp", "--scheduler", local.scheduler_address)
        wait_for(lambda: local.scheduler.tasks)
    errors = process.communicate(timeout=120)[1].splitlines()
    assert (process.returncode, errors[2:]) == (1, [])
    assert errors[1].startswith("error: lost the scheduler at tcp://127.0.0.1")
