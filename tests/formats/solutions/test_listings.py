"""The solution files of GLPK, Clp, CBC, CPLEX, Gurobi and HiGHS, as those programs wrote them."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from cli.support import run, strict_json

import ipsolve

DATA = Path(__file__).parents[2] / "data" / "solutions"
FILES = sorted(DATA.glob("*.txt"))
SAVED = {
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trimmed": lambda text: re.sub(r"(?m) +$", "", text).rstrip().encode(),
    "pasted": lambda text: text.replace("  ", "\u00a0 ").replace(" -", " \u2013").encode(),
    "lower case": lambda text: text.lower().encode(),
}

pytestmark = pytest.mark.usefixtures("samples")


def findings(problem, solution):
    return strict_json(run("check", problem, solution, "--json").stdout)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_a_listing_is_accepted_however_it_is_saved(file):
    found = findings(DATA / "model.lp", file)
    assert found["accepted"] and found["objective"] == pytest.approx(78 / 7)
    assert found["solution_format"] == file.stem.partition("_")[0]
    assert found["claim"] == ("feasible" if re.search("values|integer", file.stem) else "optimal")
    for how, saved in SAVED.items():
        Path("saved").write_bytes(saved(file.read_text()))
        assert findings(DATA / "model.lp", "saved") == found, how


@pytest.mark.parametrize("file", [file for file in FILES if "basis" not in file.stem], ids=lambda file: file.stem)
def test_a_spoiled_value_is_rejected(file):
    text, count = re.subn(r"0\.5714|5\.714", lambda found: found[0][:-1] + "6", file.read_text())
    Path("spoiled").write_text(text)
    found = findings(DATA / "model.lp", "spoiled")
    assert count == 1 and not found["accepted"] and "cap" in str(found["worst"])


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("Infeasible - objective value 96\n** 0 cap 44 0\n", 1, "holds no certificate"),
        ("Problem:\nStatus:     UNBOUNDED\n", 1, "holds no certificate"),
        (
            "c Problem:\nc Status: UNDEFINED\ns bas 2 2 u u 0\ni 1 b 0 0\ni 2 b 0 0\nj 1 l 0 0\nj 2 l 0 0\n",
            1,
            "no point",
        ),
        ("Optimal - objective value 1\n 0 other 1 0\n", 3, ":2: the problem has no variable 'other'"),
        ("s bas 2 2 f f 18\ni 1 u 4 2\ni 2 b 2 0\nj 1 u 3 3\n", 3, ":1: found 1 columns"),
        ('<?xml version="1.0"?>\n<CPLEXSolution>\n<variables>', 3, ":3: the XML is damaged"),
        ('<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY b "c">]>\n<CPLEXSolution/>', 3, "no DOCTYPE"),
        ('{"SolutionInfo": {}, "Vars": [{"X": 1}]}', 3, "named variables"),
    ],
)
def test_a_listing_that_proves_nothing(text, code, words):
    Path("listing").write_text(text)
    done = run("check", "plan.lp", "listing")
    assert done.exit_code == code and words in done.output


def test_gurobis_keys_may_come_in_any_order():
    Path("sorted").write_text(json.dumps(json.loads((DATA / "gurobi_detail.txt").read_text()), sort_keys=True))
    assert findings(DATA / "model.lp", "sorted") == findings(DATA / "model.lp", DATA / "gurobi_detail.txt")


def test_gurobis_variable_for_the_constant_needs_no_value():
    Path("gurobi.lp").write_text("max\n x + 7 Constant\nbounds\n x <= 3\n Constant = 1\nend\n")
    Path("gurobi.sol").write_text("# Objective value = 10\nx 3\n")
    assert findings("gurobi.lp", "gurobi.sol")["accepted"]


def write_with(program, style):
    if program == "highs":
        highs = pytest.importorskip("highspy").Highs()
        highs.silent(), highs.readModel("wide.mps"), highs.run(), highs.writeSolution("theirs", style)
    elif not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    else:
        subprocess.run([program, *style.split(), "theirs"], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("program", "style"),
    [
        *(("highs", style) for style in range(5)),
        *(("glpsol", f"--freemps wide.mps {flag}") for flag in ("-o", "-w", "--interior -o")),
        ("clp", "wide.mps -solve -printingOptions all -solution"),
    ],
)
def test_the_writers_digits_are_allowed_for_and_no_more(program, style):
    rng = np.random.default_rng(0)
    A, x = rng.normal(size=(20, 40)), rng.uniform(100, 200, 40)
    problem = ipsolve.Problem(rng.normal(size=40), A, A @ x, A @ x, 0, 300, constant=7)
    ipsolve.write(problem, "wide.mps")
    write_with(program, style)
    found = findings("wide.mps", "theirs")
    assert found["accepted"] and found["objective"] == pytest.approx(ipsolve.solve(problem).objective)
    shift = 1e-4 * (abs(A) @ x)  # a hundred times the tolerance, and twenty times what six digits explain
    ipsolve.write(ipsolve.Problem(problem.c, A, A @ x + shift, A @ x + shift, 0, 300, constant=7), "moved.mps")
    assert findings("moved.mps", "theirs")["primal"] > 1e-5


@pytest.mark.parametrize(
    "listing", ["x 1e5\ny {}\n", "Optimal - objective value -1e5\n 0 x 1e5 0\n 1 y {} 0\n"], ids=["sol", "clp"]
)
@pytest.mark.parametrize(("miss", "accepted"), [(1e-3, False), (1e-5, True)])
def test_a_large_model_hides_no_miss_in_a_row_whose_terms_vanish(listing, miss, accepted):
    Path("large.lp").write_text("min\n -x\nst\n cap: x + y + z <= 1e5\n even: y - z = 0\nend\n")
    Path("listing").write_text(listing.format(miss))
    found = findings("large.lp", "listing")
    assert found["accepted"] == accepted and ("even" in str(found["worst"])) != accepted
    assert ipsolve.check(ipsolve.read("large.lp"), [1e5, miss, 0])


@pytest.mark.filterwarnings("error")
def test_a_value_that_overflows_is_rejected_without_a_warning():
    Path("listing").write_text((DATA / "clp_all.txt").read_text().replace("0.57142857", "1e308"))
    assert run("check", DATA / "model.lp", "listing").stdout.startswith("rejected")


@pytest.mark.filterwarnings("error")
def test_a_value_that_overflows_while_the_objective_row_is_sought():
    rows = "".join(f"i {k} b 1 0\n" for k in (1, 2))
    Path("one.lp").write_text("min\n x\nst\n 9 x >= 1\nend\n")
    Path("listing").write_text(f"s bas 2 1 f f 1\n{rows}j 1 b -1e308 0\n")
    assert run("check", "one.lp", "listing").stdout.startswith("rejected")


@pytest.mark.parametrize(("size", "accepted"), [(200, False), (2000, True)])
def test_a_miss_of_a_thousandth_needs_terms_of_a_thousand(size, accepted):
    Path("large.lp").write_text("min\n -x\nst\n cap: x + y + z <= 1e6\n even: y - z = 0\nend\n")
    Path("listing").write_text(f"x 9e5\ny {size + 1e-3}\nz {size}\n")
    assert findings("large.lp", "listing")["accepted"] == accepted


def test_an_integer_optimum_of_cbc():
    Path("whole.lp").write_text("max\n x\nst\n cap: 2 x <= 3\ngeneral\n x\nend\n")
    Path("values").write_text("Optimal - objective value 1\n 0 x 1 1\n")
    Path("all").write_text("Optimal - objective value 1\n 0 cap 2 0\n 0 x 1 1\n")
    found = findings("whole.lp", "values")
    assert found["accepted"] and "printingOptions" not in str(found["notes"])
    assert "relaxation" in str(findings("whole.lp", "all")["notes"])


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol")
def test_a_report_on_gmpl_names_with_blanks():
    Path("m.mod").write_text("set C := {'San Diego', 'a b'}; var x{C} >= 1; minimize f: sum{c in C} x[c]; end;\n")
    subprocess.run(["glpsol", "-m", "m.mod", "--wfreemps", "m.mps", "-o", "report"], check=True, capture_output=True)
    assert findings("m.mps", "report")["accepted"]
