from pathlib import Path

import pytest
from cli.support import run, strict_json

pytestmark = pytest.mark.usefixtures("samples")

SLIPS = """min
 x + y - loose + typo
st
 a: x + 1e-7 y + n >= 1
 b: x + 1e-7 y + n >= 1
 c: 5e4 x + crossed + big <= 1e12
 never: 0 x >= 1
 blank: 0 x <= 1
bounds
 3 <= crossed <= 2
 big <= 1e15
general
 n
end
"""


def info(file):
    return strict_json(run("info", file, "--json").stdout)


def test_counts_and_ranges():
    facts = info("plan.lp")
    assert (facts["format"], facts["sense"], facts["warnings"]) == ("lp", "maximize", [])
    assert {kind: n for kind, n in facts["variables"].items() if n} == {"total": 2, "lower_bounded": 1, "boxed": 1}
    assert {kind: n for kind, n in facts["rows"].items() if n} == {"total": 2, "lower_bounded": 1, "upper_bounded": 1}
    assert (facts["nonzeros"]["matrix"], facts["ranges"]["objective"]) == (4, [2, 5])
    assert "variables  2 (1 lower bounded, 1 boxed)\n" in run("info", "plan.lp").stdout


@pytest.mark.parametrize(
    ("file", "kind", "cones"),
    [
        ("plan.lp", "LP", {}),
        ("bowl.lp", "QP", {}),
        ("disc.lp", "QCQP", {}),
        ("norm.cbf", "SOCP", {"soc": {"count": 1, "smallest": 3, "largest": 3}}),
        ("eigen.cbf", "SDP", {"matrix_variable": {"count": 1, "smallest": 2, "largest": 2}}),
        ("blocks.dat-s", "SDP", {"matrix_inequality": {"count": 2, "smallest": 1, "largest": 2}}),
    ],
)
def test_a_sound_problem_has_its_kind_and_no_warning(file, kind, cones):
    facts = info(file)
    assert (facts["kind"], facts["cones"], facts["warnings"]) == (kind, cones, [])


def test_each_slip_is_named():
    Path("slips.lp").write_text(SLIPS)
    finished = run("info", "slips.lp")
    assert finished.exit_code == 0
    for slip in (
        "integer variables: n; --relax",
        "above the upper: crossed;",
        "1e+10 or more: big;",
        "without end: loose;",
        "in no constraint: typo;",
        "no point satisfies: never;",
        "without a coefficient: blank;",
        "1e+10 or more: c;",
        "repeat an earlier one: b;",
        "from 1.0e-07 (y in a) to 5.0e+04 (x in c)",
    ):
        assert slip in finished.stderr


def test_a_nonconvex_problem_is_described_with_a_warning():
    Path("dome.lp").write_text("min\n [ - 2 x^2 ] / 2\nst\n x <= 1\nend\n")
    assert any("convex" in warning for warning in info("dome.lp")["warnings"])


def test_a_refused_file_still_gives_one_object():
    finished = run("info", "broken.mps", "--json")
    assert (finished.exit_code, strict_json(finished.stdout)["status"]) == (3, "input_error")
