"""What people type who come from other solvers, and what they ask next."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from cli.support import PROBLEMS, PROGRAM, run, slow_problem, strict_json

pytestmark = pytest.mark.usefixtures("samples")


@pytest.mark.parametrize(
    ("file", "out"),
    [
        ("blocks.dat-s", "a.sol"),
        ("blocks.dat-s", "a.out"),
        ("plan.lp", "A.SOL"),
        ("plan.lp", "a.out"),
        ("plan.lp", "seed=1.sol"),
    ],
)
def test_in_and_out(file, out):
    for _ in ("new", "over the last one"):
        assert run("--tol", "1e-9", file, out, "-q").stdout.startswith("status      optimal")
        assert run("check", file, out).exit_code == 0


@pytest.mark.parametrize("model", [PROBLEMS["blocks.dat-s"], PROBLEMS["broken.mps"], "2\n3\n2 -2"])
def test_a_model_is_never_taken_for_out(model):
    Path("model.out").write_text(model)
    assert "model.out" in run("plan.lp", "model.out").stdout and Path("model.out").read_text() == model


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("plan.lp --presolve off", "--no-presolve"),
        ("solve plan.lp --presolve=off", "--no-presolve"),
        ("TimeLimit=10 plan.lp", "--time-limit SECONDS"),
        ("plan.lp --time_limit=10", "--time-limit SECONDS"),
        ("--model_file plan.lp", "without a flag"),
        ("plan.lp --solution_file a.sol", "-o FILE"),
        ("plan.lp --run_crossover on", "--vertex"),
        ("plan.lp --solver ipm", "--method"),
        ("--lp plan.lp --nomip", "without a flag"),
        ("solve plan.lp --nomip", "--relax"),
        ("plan.lp --wlp a.lp", "ipsolve convert"),
        ("plan.lp -solu a.txt", "-o FILE"),
        ("-V", "--version"),
        ("plan.lp --method simplex", "--vertex"),
        ("blocks.dat-s --method low-rank", "--set first_order=low-rank"),
        ("blocks.dat-s --method=ADMM", "--set first_order=admm"),
        ("plan.lp --presolve on", "--presolve on is"),
        ("plan.lp ResultFile=a.sol", "-o FILE"),
        ("ResultFile=a.mps plan.lp", "-o FILE"),
        ("plan.lp LogFile=a.out", "--log FILE"),
        ("plan.lp -output a.sol", "two dashes: --output"),
        ("solve plan.lp -output", "two dashes: --output"),
        ("plan.lp -tol 1e-6", "two dashes: --tol"),
        ("plan.lp -json", "two dashes: --json"),
        ("plan.lp --memory-limit 1G", "ipsolve batch"),
        ("plan.lp bowl.lp -o a.sol", "--out DIR"),
    ],
)
def test_other_solvers_flags_get_a_hint(arguments, hint):
    done = run(*arguments.split())
    assert done.exit_code == 2 and hint in done.stderr and set(os.listdir()) == set(PROBLEMS)


@pytest.mark.parametrize("arguments", ["-qo a.sol plan.lp", "-qoa.sol plan.lp", "--output=a.sol -- plan.lp"])
def test_a_value_is_not_taken_for_a_file(arguments):
    assert run(*arguments.split()).exit_code == 0 and Path("a.sol").exists()


def test_ampl_data_in_a_folder_is_no_problem():
    os.mkdir("folder")
    os.rename("plan.lp", "folder/plan.lp")
    Path("folder/data.dat").write_text("# foods\ndata;\nset FOOD := oats milk;\n")
    assert run("folder").exit_code == 0 and "--wlp" in run("folder/data.dat").stderr


def test_a_big_solution_shows_its_largest_values():
    Path("big.lp").write_text(slow_problem(30).replace("bounds\n", "bounds\n x7 >= 9\n"))
    lines = run("big.lp").stdout.splitlines()
    assert "5 of 30 values; -v lists all" in lines[-6] and lines[-5].split()[0] == "x7"


def test_verbose_shows_rows_presolve_and_the_factor():
    done = run("plan.lp", "-v", "--vertex")
    rows = [line.split() for line in done.stdout.splitlines()[-3:]]
    assert rows == [["row", "activity", "slack", "dual"], ["cap", "4", "0", "2"], ["mix", "2", "6", "0"]]
    assert "\npresolve: " in done.stderr and "slack" not in run("plan.lp").stdout
    assert "\nfactor: sparse, order " in run("plan.lp", "-v", "--no-presolve").stderr
    assert "\nfactor: dense, order " in run("blocks.dat-s", "-v", "--no-presolve").stderr


@pytest.mark.parametrize("name", ["mehrotra", "infeasible"])
def test_no_method_is_shown_under_the_name_of_a_verdict(name):
    solve = "plan.lp", "--method", name, "--no-presolve"
    shown = run(*solve, "-v").output + run("compare", *solve).output
    assert "mehrotra" in shown and "infeasible" not in shown
    assert strict_json(run(*solve, "--json").stdout)["method"] == "infeasible"


def test_an_older_basis_does_not_pass_for_this_solves():
    run("plan.lp", "-o", "a.bas")
    assert "a.bas is removed" in run("clash.lp", "-o", "a.bas").stderr and not Path("a.bas").exists()


@pytest.mark.parametrize(("out", "hint"), [("new.lp", "ipsolve convert"), ("r.html", "--report")])
def test_an_output_named_like_something_else(out, hint):
    assert hint in run("plan.lp", "-o", out).stderr


def test_convert_names_the_readers_that_will_stumble():
    Path("e.lp").write_text(PROBLEMS["plan.lp"].replace(" y", " e1"))
    assert "glpsol refuses the objective's constant" in run("convert", "e.lp", "a.lp").stderr
    assert " e1" not in Path("a.lp").read_text().partition("Maximize")[2]
    assert "Clp ignores" in run("convert", "e.lp", "a.mps").stderr and not run("convert", "bowl.lp", "b.mps").stderr


def test_csv_spells_out_terminal_escapes():
    Path("a.mps").write_text("ROWS\n N o\nCOLUMNS\n x\x1b[2J o 1\nENDATA\n")
    run("a.mps", "-o", "a.csv")
    assert "x\\x1b[2J" in Path("a.csv").read_text() and run("check", "a.mps", "a.csv").exit_code == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("rest", "code"),
    [("plan.lp -v -o a.sol 2>/dev/full", 0), ("plan.lp -o a.sol >&- 2>&-", 0), ("--help >/dev/full", 4)],
)
def test_a_failing_stream(rest, code):
    done = subprocess.run(["sh", "-c", f'"$@" {rest}', "sh", *PROGRAM], capture_output=True, text=True)
    assert done.returncode == code and "Traceback" not in done.stderr and Path("a.sol").exists() == (code == 0)


@pytest.mark.parametrize("flag", ["--read_solution_file", "--read_basis_file", "--ini"])
def test_the_flags_for_a_warm_start_point_to_ours(flag):
    assert "use --start FILE" in run("plan.lp", flag, "old").stderr


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol")
def test_the_advice_on_gmpl_keeps_a_maximum():
    Path("MODEL").write_text("param cap; var x >= 1; maximize gain: 2 * x; s.t. most: x <= cap; end;\n")
    Path("DATA").write_text("data; param cap := 3; end;\n")
    advice = run("--math", "MODEL").stderr.split("`")[1].split()
    subprocess.run(advice, check=True, capture_output=True)
    assert float(run(advice[-1], "--print", "objective").stdout) == pytest.approx(6)
