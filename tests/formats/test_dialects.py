"""The files in tests/data: each tests one point on which readers differ, or one reason to refuse."""

import csv
import io
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import ipsolve
from ipsolve.cli import main

DATA = Path(__file__).parents[1] / "data"
INSTANCES = Path(__file__).parents[2] / "instances"


def cases(folder):
    rows = csv.DictReader((folder / "reference.csv").read_text().splitlines())
    return [pytest.param(folder / row["file"], row, id=row["file"]) for row in rows]


@pytest.mark.parametrize(("path", "expected"), cases(DATA / "dialects") + cases(INSTANCES))
def test_a_file_has_its_known_answer(path, expected):
    problem = ipsolve.read(path)
    assert problem.integer.any() == expected["point"].startswith("integer:")
    result = ipsolve.solve(problem, relax=True)
    assert result.status == expected["status"]
    if expected["objective"]:
        assert result.objective == pytest.approx(float(expected["objective"]), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(("path", "expected"), cases(DATA / "dialects"))
def test_the_content_alone_gives_the_format(path, expected, written):
    named, nameless = ipsolve.read(path), ipsolve.read(io.BytesIO(path.read_bytes()))
    assert nameless.format == named.format
    assert written(nameless, "cbf") == written(named, "cbf")


@pytest.mark.parametrize(("path", "expected"), cases(DATA / "refusals"))
def test_a_refusal_names_its_line(path, expected):
    run = CliRunner().invoke(main, [str(path)])
    assert run.exit_code == 3
    assert re.search(re.escape(path.name) + (f":{expected['line']}: " if expected["line"] else ": "), run.stderr)
    assert "Traceback" not in run.output


def test_every_instance_has_an_answer():
    listed = {case.values[0].name for case in cases(INSTANCES)}
    assert listed == {path.name for path in INSTANCES.iterdir()} - {"reference.csv", "README.md"}


@pytest.mark.parametrize(
    ("name", "duals"),
    [("blend.mps", [1, 1, 0]), ("blend.lp", [1, 1, 0]), ("blend.cbf", [1, 1, 0]), ("blend.dat-s", [1, 1, 0, 0, 0])],
)
def test_one_model_in_four_formats_has_one_answer(name, duals):
    """SDPA has no bounds, so there x ≥ 0 is two more rows."""
    result = ipsolve.solve(ipsolve.read(INSTANCES / name))
    assert result.objective == pytest.approx(10)
    assert result.x == pytest.approx([3, 1])
    assert result.duals == pytest.approx(duals, abs=1e-7)


def test_every_public_file_reads(suites):
    paths = sorted(suites.glob("*/*.gz"))
    assert paths
    for path in paths:
        problem = ipsolve.read(path)
        assert problem.variable_count or problem.matrix_variables, path
