import csv
import gzip
import os
import shutil
from pathlib import Path

import pytest
from cli.support import OPTIMA, PROBLEMS, run, valid_result
from pytest import approx

from ipsolve.batch import serve
from ipsolve.batch.discovery import discover
from ipsolve.batch.local import share_cores
from ipsolve.batch.worker import Worker

pytestmark = pytest.mark.usefixtures("samples")


@pytest.fixture
def solved(monkeypatch):
    """The names of the files that get solved, which happens in this process to save the workers' start."""
    names = []

    def solve(worker, task):
        names.append(task.source.name)
        return serve.carry_out(task, 1)

    monkeypatch.setattr(Worker, "solve", solve)
    return names


def batch(*arguments):
    return run("batch", "-j1", *arguments)


def test_a_folder_gives_one_right_result_for_each_file():
    finished = run(".", "--json", "-j2", "--out", "out", "--logs", "--summary", "all.csv", "--solution-format", "csv")
    lines = list(map(valid_result, finished.stdout.splitlines()))
    results = {os.path.basename(result["file"]): result for result in lines}
    assert (finished.exit_code, len(lines), results.keys()) == (3, len(PROBLEMS), PROBLEMS.keys())
    failures = {
        "clash": "primal_infeasible",
        "open": "dual_infeasible",
        "whole": "input_error",
        "broken": "input_error",
    }
    rows = {row["file"]: row for row in csv.DictReader(Path("all.csv").read_text().splitlines())}
    for name, result in results.items():
        stored = valid_result(Path("out", f"{name}.json").read_text())
        assert result["status"] == failures.get(name.split(".")[0], "optimal") == rows[f"./{name}"]["status"]
        assert result["objective"] == approx(OPTIMA.get(name), abs=1e-6)
        assert result.items() <= stored.items() and "variables" not in result
        if result["status"] != "input_error":
            assert result["status"] in Path("out", f"{name}.log").read_text()
            assert run("check", name, f"out/{name}.json").exit_code == 0
            assert run("check", name, f"out/{name}.csv").exit_code == 0
    assert "broken.mps:5: " in finished.stderr


def test_discovery():
    for path in ("m/a/x.mps", "m/b/x.mps", "m/b/deep/Y.LP.GZ", "m/notes.txt", "m/.git/z.lp", "m/._x.mps"):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).touch()
    os.symlink("..", "m/a/circle")

    def names(*paths):
        return [source.name for source in discover(paths)]

    assert names("m") == ["a/x.mps", "b/deep/Y.LP.GZ", "b/x.mps"]
    assert names("m/a/x.mps", "m/b/x.mps", "./m/a/x.mps") == ["a/x.mps", "b/x.mps"]
    assert names("m/b/deep", "m/notes.txt") == ["b/deep/Y.LP.GZ", "notes.txt"]
    assert names("m/../plan.lp", "missing") == ["plan.lp", "missing"]


def test_files_of_one_name_do_not_collide(solved):
    for folder, sample in (("a", "plan.lp"), ("b", "bowl.lp")):
        Path(folder).mkdir()
        Path(folder, "x.lp.gz").write_bytes(gzip.compress(PROBLEMS[sample].encode()))
    assert run("a", "b", "-j1", "--out", "out").exit_code == 0
    assert [valid_result(Path(f"out/{f}/x.lp.gz.json").read_text())["objective"] for f in "ab"] == approx([18, 2])


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["plan.lp", "clash.lp", "open.lp"], 0),
        (["plan.lp", "missing.lp"], 3),
        (["bowl.lp", "broken.mps", "--max-iter", "0"], 13),
        (["plan.lp", "--resume"], 2),
        (["plan.lp", "--memory-limit", "lots"], 2),
        (["plan.lp", "--set", "nothing=1"], 2),
        (["plan.lp", "--summary", "plan.lp"], 2),
        (["plan.lp", "--out", "plan.lp/out"], 2),
        (["plan.lp", "plan.lp.json", "--out", "."], 2),
        (["empty"], 3),
        (["pipe.lp"], 3),
    ],
)
def test_exit_code(solved, arguments, code):
    os.mkdir("empty")
    os.mkfifo("pipe.lp")
    shutil.copy("plan.lp", "plan.lp.json")
    assert batch(*arguments).exit_code == code


def test_the_largest_file_goes_first(solved):
    batch("bowl.lp", "eigen.cbf", "plan.lp")
    assert solved == ["eigen.cbf", "plan.lp", "bowl.lp"]


@pytest.mark.parametrize(
    ("files", "jobs", "threads", "shares"),
    [
        (99, None, None, (8, 1)),
        (2, None, None, (2, 4)),
        (99, 3, None, (3, 2)),
        (99, None, 4, (2, 4)),
        (99, 8, 4, (8, 1)),
    ],
)
def test_workers_share_eight_cores(files, jobs, threads, shares):
    assert share_cores(8, files, jobs, threads) == shares


def test_a_format_that_does_not_fit_one_file_is_a_warning(solved):
    finished = batch("plan.lp", "blocks.dat-s", "--out", "out", "--solution-format", "csdp", "--solution-format", "bas")
    assert finished.exit_code == 0 and "plan.lp: the csdp solution format" in finished.stderr
    assert set(os.listdir("out")) == {"plan.lp.json", "plan.lp.bas", "blocks.dat-s.json", "blocks.dat-s.csdp"}


def edit(path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))


@pytest.mark.parametrize(
    ("change", "options", "redone"),
    [
        (lambda: None, [], []),
        (lambda: os.utime("plan.lp", (1, 1)), ["--threads", "1", "--summary", "all.csv"], []),
        (lambda: edit("plan.lp", "<= 4", "<= 5"), [], ["plan.lp"]),
        (lambda: os.unlink("out/bowl.lp.json"), [], ["bowl.lp"]),
        (lambda: os.unlink("out/bowl.lp.log"), [], ["bowl.lp"]),
        (lambda: os.truncate("out/bowl.lp.json", 50), [], ["bowl.lp"]),
        (lambda: edit("out/bowl.lp.json", '"optimal"', '"internal_error"'), [], ["bowl.lp"]),
        (lambda: None, ["--tol", "1e-7"], ["plan.lp", "bowl.lp", "whole.lp"]),
        (lambda: None, ["--relax"], ["plan.lp", "bowl.lp", "whole.lp"]),
        (lambda: None, ["--solution-format", "sol"], ["plan.lp", "bowl.lp", "whole.lp"]),
    ],
)
def test_resume_redoes_only_what_has_changed(solved, change, options, redone):
    arguments = "plan.lp", "bowl.lp", "whole.lp", "--out", "out", "--logs", "--json", "--resume"
    before = batch(*arguments).stdout.splitlines()
    solved.clear()
    change()
    after = batch(*arguments, *options).stdout.splitlines()
    assert solved == redone
    assert len(after) == 3
    assert len(set(before) & set(after)) >= 3 - len(redone)


def test_a_new_result_leaves_no_solution_of_the_old(solved):
    batch("plan.lp", "--out", "out", "--solution-format", "sol")
    Path("plan.lp").write_text("no longer a model")
    batch("plan.lp", "--out", "out", "--solution-format", "sol")
    assert os.listdir("out") == ["plan.lp.json"]


def test_report(solved):
    pytest.importorskip("matplotlib")
    batch("plan.lp", "broken.mps", "--report", "all.html")
    assert "broken.mps" in Path("all.html").read_text()
