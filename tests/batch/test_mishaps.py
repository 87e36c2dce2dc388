"""Whatever befalls a batch, no finished result is lost, no half-written file is left and no traceback is shown."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from cli.support import ENDLESS, PROGRAM, run, slow_problem, start, valid_result, wait_for

from ipsolve.batch import worker
from ipsolve.batch.tasks import Recipe, Source, Task

resource = pytest.importorskip("resource")


@pytest.fixture(autouse=True)
def files(samples):
    """The batch takes the largest file first: first.lp, then slow.lp, then plan.lp."""
    Path("slow.lp").write_text(slow_problem())
    Path("first.lp").write_text(Path("plan.lp").read_text() + "\\ padding\n" * 20_000)


@pytest.fixture
def stuck_batch():
    """A batch that has finished first.lp and is deep in slow.lp, with its worker."""
    arguments = "first.lp", "slow.lp", "plan.lp", *ENDLESS, "-j1", "--out", "out", "--summary", "all.csv"
    with start(*arguments, start_new_session=True) as process:
        assert process.stdout.readline().startswith("optimal")
        (child,) = psutil.Process(process.pid).children()
        spent = child.cpu_times().user
        wait_for(lambda: child.cpu_times().user > spent + 0.05)
        yield process, child
        process.kill()


def stored():
    """The status of every file in the folder, each of which must be a whole result."""
    return {path.name: valid_result(path.read_text())["status"] for path in Path("out").iterdir()}


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_worker_costs_one_file(stuck_batch):
    process, child = stuck_batch
    child.kill()
    errors = process.communicate(timeout=120)[1]
    assert stored() == {"first.lp.json": "optimal", "slow.lp.json": "internal_error", "plan.lp.json": "optimal"}
    assert errors == "error: slow.lp: the worker was killed by SIGKILL, perhaps for lack of memory\n"
    assert process.returncode == 1


def test_a_killed_batch_takes_its_worker_along_and_resumes(stuck_batch):
    process, child = stuck_batch
    process.kill()
    wait_for(lambda: has_ended(child), seconds=20)
    assert stored() == {"first.lp.json": "optimal"}
    finished = os.stat("out/first.lp.json")
    assert run("first.lp", "plan.lp", *ENDLESS, "--out", "out", "--resume").exit_code == 0
    assert stored() == {"first.lp.json": "optimal", "plan.lp.json": "optimal"}
    assert os.stat("out/first.lp.json").st_mtime_ns == finished.st_mtime_ns


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_batch_writes_the_summary_of_what_is_finished(stuck_batch, number):
    process, child = stuck_batch
    os.killpg(process.pid, number)
    assert (process.communicate(timeout=20)[1], process.returncode) == ("error: interrupted\n", 130)
    assert has_ended(child)
    assert stored() == {"first.lp.json": "optimal"}
    assert "first.lp,optimal" in Path("all.csv").read_text()


def test_a_closed_pipe_ends_the_batch_quietly():
    process = start("first.lp", "slow.lp", *ENDLESS, "-j1", "--out", "out")
    process.stdout.close()
    with process.stderr:
        assert (process.stderr.read(), process.wait()) == ("", 141)
    assert stored() == {"first.lp.json": "optimal"}


def test_a_write_that_fails_half_way_leaves_nothing():
    arguments = "first.lp", "slow.lp", "-j1", "--out", "out"
    process = start(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert process.communicate()[1] == "error: cannot write out/slow.lp.json: File too large\n"
    assert (process.returncode, stored()) == (4, {"first.lp.json": "optimal"})
    assert run(*arguments, "--resume").exit_code == 0
    assert stored() == {"first.lp.json": "optimal", "slow.lp.json": "optimal"}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a private mount")
def test_a_full_disk_leaves_whole_results_only():
    os.mkdir("disk")
    mounted = ["unshare", "-rm", "sh", "-c"]
    if subprocess.run([*mounted, "mount -t tmpfs none disk"], capture_output=True).returncode:
        pytest.skip("no private mounts here")
    script = 'mount -t tmpfs -o size=8k none disk; "$@"; code=$?; cp -r disk out; exit $code'
    command = [*PROGRAM, "first.lp", "slow.lp", "-j1", "--out", "disk"]
    finished = subprocess.run([*mounted, script, "sh", *command], capture_output=True, text=True)
    assert finished.stderr == "error: cannot write disk/slow.lp.json: No space left on device\n"
    assert (finished.returncode, stored()) == (4, {"first.lp.json": "optimal"})


def test_a_worker_is_held_to_its_limits_and_then_replaced(monkeypatch):
    def status(file, **recipe):
        return employee.solve(Task(Source(file, file, 0), Recipe(**recipe))).status

    os.mkfifo("silent.lp")
    employee = worker.Worker(threads=1)
    try:
        assert status("plan.lp", memory_limit=10 * 2**20) == "memory_limit"
        assert status("plan.lp", memory_limit=2**30) == "optimal"
        assert status("slow.lp", settings={"method": "short-step", "time_limit": 0.05}) == "time_limit"
        monkeypatch.setattr(worker, "GRACE_SECONDS", 0.1)
        assert status("silent.lp", settings={"time_limit": 0}) == "time_limit"
    finally:
        employee.close()
