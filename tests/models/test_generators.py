import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

import ipsolve
from ipsolve.cli import main
from ipsolve.models import generate
from ipsolve.models.generators import GENERATORS


def numbers(problem):
    parts = problem.c, problem.A.data, problem.row_lower, problem.row_upper, problem.row_cones.offsets
    return np.concatenate([*parts, problem.matrix_inequalities.values, problem.matrix_inequalities.i])


def run(*arguments):
    return CliRunner().invoke(main, ["generate", *map(str, arguments)])


@pytest.mark.parametrize("model", GENERATORS)
@pytest.mark.parametrize("size", [None, 4])
def test_every_instance_has_an_optimum(model, size):
    assert ipsolve.solve(generate(model, size)).status == "optimal"


@pytest.mark.parametrize("model", GENERATORS)
def test_the_seed_decides_the_instance(model):
    parameters = {"loads": 2} if model.endswith("truss") else {}
    first, again, other = (numbers(generate(model, seed=seed, **parameters)) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_forms_of_the_lp_are_dual():
    inequality, standard = (ipsolve.solve(generate("lp", form=form)) for form in ("inequality", "standard"))
    assert inequality.objective == approx(-standard.objective)


def test_the_forms_of_the_qcqp_agree():
    values = [ipsolve.solve(generate("qcqp", 6, form=form)).objective for form in ("quadratic", "cone", "matrix")]
    assert values == approx([values[0]] * 3)


def test_the_staircase_has_the_size_asked_for():
    assert generate("staircase", 20_000).variable_count == 20_000


def test_without_a_model_the_models_are_listed():
    listing = run().stdout
    assert [line.split()[0] for line in listing.splitlines()[::2]] == list(GENERATORS)
    assert "fit --size 50 --set p=1.5" in listing


@pytest.mark.parametrize("model", GENERATORS)
def test_standard_output_holds_the_model(model, tmp_path):
    (path := tmp_path / "piped").write_bytes(run(model, "--size", 4, "--seed", 3).stdout_bytes)
    expected = ipsolve.solve(generate(model, 4, 3)).objective
    assert ipsolve.solve(ipsolve.read(path)).objective == approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", ["fit.mps", "fit.lp", "fit.cbf.gz", "fit.dat-s"])
def test_an_lp_is_written_in_every_format(name, tmp_path):
    assert run("fit", "--set", "p=inf", "--set", "features=2", "-o", tmp_path / name).exit_code == 0
    expected = ipsolve.solve(generate("fit", p=np.inf, features=2)).objective
    assert ipsolve.solve(ipsolve.read(tmp_path / name)).objective == approx(expected)


def test_a_format_that_cannot_hold_the_model_leaves_no_file(tmp_path):
    result = run("lovasz", "-o", tmp_path / "theta.lp")
    assert result.exit_code in (2, 3)
    assert "error:" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("maxcut", "max-cut"),
        ("fit --set q=2", "p, features, form"),
        ("fit --set seed=2", "p, features, form"),
        ("fit --set p=high", "p must be a number"),
        ("fit --set p=0.5", "at least 1"),
        ("fit --set features=0", "at least 1"),
        ("truss --size 1", "at least 2"),
        ("truss --set form=best", "forces, displacements"),
    ],
)
def test_wrong_usage(arguments, complaint):
    result = run(*arguments.split())
    assert result.exit_code == 2
    assert complaint in result.stderr
