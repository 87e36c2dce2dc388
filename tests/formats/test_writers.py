"""What the writers report and refuse, and what other programs make of their files."""

import csv
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ipsolve
from ipsolve import Cone, InputError, Problem

INSTANCES = Path(__file__).parents[2] / "instances"
DIALECTS = Path(__file__).parents[1] / "data" / "dialects"
OPTIMA = {
    DIALECTS / case["file"]: float(case["objective"])
    for case in csv.DictReader((DIALECTS / "reference.csv").read_text().splitlines())
    if case["objective"]
}
AWKWARD_NAMES = [
    *("=1+1", 'a "quote"', "line\nbreak", "line\rbreak", "[bold]x[/]", "\x1b[2J", "", "twin", "twin", "a b", "a_b"),
    *("1st", ".5", "e1", "inf", "inflow", "nan", "free", "End", "st", "$cash", "*star", "x:y", "x\\y", "x/y", "x^2"),
    *("RHS", "rhs", "bnd", "obj", "NAME", "OBJSENSE", "'MARKER'", "a\u00a0b", "a\u2212b", "\u2013a", "a(\u2013b)"),
    *("größe", "\udce9", "x" * 300, "x" * 301),
]


def awkward_problem():
    count = len(AWKWARD_NAMES)
    floors = np.arange(count)
    return Problem(
        np.ones(count),
        np.eye(count),
        floors,
        upper=99,
        variable_names=AWKWARD_NAMES,
        row_names=AWKWARD_NAMES,
        name="a\nb",
    )


def solved_by_highs(problem, path):
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    ipsolve.write(problem.changed(integer=np.zeros_like(problem.integer)), path)
    assert highs.readModel(str(path)).name != "kError"
    highs.run()
    assert highs.getModelStatus().name == "kOptimal"
    return highs.getObjectiveValue()


@pytest.mark.parametrize("extension", ["mps", "lp"])
def test_highs_finds_the_same_objective(extension, tmp_path):
    problems = {path: problem for path in OPTIMA if (problem := ipsolve.read(path)).is_polyhedral and len(problem.c)}
    assert len(problems) > 60
    for path, problem in problems.items():
        assert solved_by_highs(problem, tmp_path / f"a.{extension}") == pytest.approx(OPTIMA[path], abs=1e-5), path.name
    assert solved_by_highs(awkward_problem(), tmp_path / f"a.{extension}") == sum(range(len(AWKWARD_NAMES)))


@pytest.mark.skipif(not shutil.which("csdp"), reason="CSDP is not installed")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("diet.mps", 2937 / 13),
        ("disc.lp", -10),
        ("portfolio.qps", 1),
        ("fence.mps", 288**0.5),
        ("eigenvalue.cbf", 1),
        ("hyperbola.dat", 12),
    ],
)
def test_csdp_finds_the_same_objective(name, optimum, tmp_path):
    ipsolve.write(ipsolve.read(INSTANCES / name), tmp_path / "a.dat-s")
    report = subprocess.run(["csdp", "a.dat-s"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert float(re.search(r"Dual objective value: (\S+)", report)[1]) == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("format", ["mps", "fixed-mps", "lp"])
def test_any_name_is_kept_or_renamed_with_a_note(format, written, parse):
    text, notes = written(awkward_problem(), format)
    back = parse(text, "txt", format)
    assert back.warnings == () and back.row_lower.tolist() == list(range(len(AWKWARD_NAMES)))
    assert b"\x1b" not in text and all(note.isprintable() for note in notes)
    for what, names in (("variable", back.variable_names), ("row", back.row_names)):
        assert len(set(names)) == len(names)
        for old, new in zip(AWKWARD_NAMES, names, strict=True):
            assert old == new or f"{what} {old!r} is renamed {new!r}" in notes
    assert {"twin", "a_b", "RHS", "obj"} <= set(back.variable_names)


def test_sdpa_says_what_it_changed_in_the_file_too(written):
    text, notes = written(Problem([1], [[1]], 2, 2, constant=5, maximize=True, row_names=["fix"]), "sdpa")
    for words in ("the objective is negated", "variable 'constant' is added", "row 'fix' is split into 'fix_lo' and"):
        assert any(words in note for note in notes) and b"* " + words.encode() in text


def test_sdpa_keeps_its_blocks_in_their_order(written, parse):
    text = "1\n3\n-1 2 -2\n1\n0 1 1 1 4\n1 2 1 2 3\n1 3 2 2 5\n"
    assert written(parse(text, "dat-s"), "sdpa") == (text.encode(), ())


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_matrices_of_order_one_are_numbers(format, written, parse):
    """Minimise x + 2X with x + X ≥ 5, 3 − x ≥ 0 and X ≥ 0."""
    problem = Problem(
        [1], [[1]], 5, matrix_inequalities=[{None: [[3]], 0: [[-1]]}], matrix_variables=[{None: [[2]], 0: [[1]]}]
    )
    assert ipsolve.solve(parse(written(problem, format)[0], format)).objective == pytest.approx(7)


@pytest.mark.parametrize(
    ("name", "format", "cause"),
    [
        ("entropy.cbf", "lp", "the LP format cannot express an exponential cone"),
        ("production.cbf", "sdpa", "the SDPA format cannot express a power cone"),
        ("pentagon.dat-s", "mps", r"a semidefinite matrix constraint \(of order 5\)"),
        ("eigenvalue.cbf", "lp", "a semidefinite matrix variable"),
    ],
)
def test_what_a_format_cannot_express_is_refused_by_name(name, format, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        ipsolve.write(ipsolve.read(INSTANCES / name), tmp_path / "out", format)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", ["cbf", "sdpa"])
def test_a_nonconvex_objective_becomes_no_cone(format, written):
    with pytest.raises(InputError, match="convex"):
        written(Problem([0], P=[[-1]]), format)


@pytest.mark.parametrize("format", ["mps", "lp", "sdpa", "cbf"])
@pytest.mark.parametrize("kind", ["soc", "rotated"])
def test_the_smallest_cones_are_bounds(format, kind, written, parse):
    size = 1 + (kind == "rotated")
    problem = Problem(np.ones(size), variable_cones=[Cone(kind, range(size), offsets=-3)])
    assert ipsolve.solve(parse(written(problem, format)[0], format)).objective == pytest.approx(3 * size)


def test_lp_lines_stay_short(written):
    text, _ = written(Problem(np.arange(500) / 7, np.ones((2, 500)), 1), "lp")
    assert max(map(len, text.splitlines())) < 150
