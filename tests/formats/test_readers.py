"""The points of each format that the files in tests/data leave out. In these texts | ends a line."""

import numpy as np
import pytest

from ipsolve import InputError
from ipsolve.problem.constraints import ConeKind

INF = np.inf
HEAD = "ROWS| N obj| G a|COLUMNS| x obj 1 a 2|"
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.|"
CBF = "VER|4|OBJSENSE|MIN|"


@pytest.fixture
def read(parse):
    return lambda extension, text: parse(text.replace("|", "\n"), extension)


def facts(problem):
    plain = {
        name: getattr(problem, name).tolist() for name in ("c", "lower", "upper", "row_lower", "row_upper", "integer")
    }
    return plain | {
        "A": problem.A.toarray().tolist(),
        "P": problem.P.toarray().tolist(),
        "constant": problem.constant,
        "columns": list(problem.variable_names),
        "rows": list(problem.row_names),
        "kinds": problem.variable_cones.kinds.tolist(),
        "weights": problem.variable_cones.weights.tolist(),
        "layout": problem.layout,
    }


@pytest.mark.parametrize(
    ("extension", "text", "expected", "warning"),
    [
        ("mps", "ROWS| N o 0 2 1e-06 0|COLUMNS| x o 3|RHS| r o -1|ENDATA", {"c": [6], "constant": 2}, None),
        ("mps", HEAD + " x a 3|ENDATA", {"A": [[5]]}, ":6: a coefficient is given twice"),
        ("mps", HEAD + " y a 1| x obj 1|ENDATA", {"c": [2, 0]}, ":7: the lines of a column are not adjacent"),
        ("mps", HEAD + "RHS| r a 1| r a 2| r a 3|ENDATA", {"row_lower": [3]}, "the last is used (2 times)"),
        ("mps", HEAD + "RANGES| r obj 1 a 1e30|ENDATA", {"row_upper": [INF]}, "a range on an N row"),
        ("mps", HEAD + "BOUNDS| UP b y 4|ENDATA", {"upper": [INF, 4]}, ":7: a column that is not in"),
        ("mps", HEAD + "BOUNDS| UP x 4| MI x|ENDATA", {"lower": [-INF], "upper": [4]}, None),
        ("mps", HEAD + "BOUNDS| BV x 1|ENDATA", {"upper": [1], "integer": [True]}, None),
        ("mps", HEAD + "RHS|RHS a 4|BOUNDS|UP b x 5|ENDATA", {"row_lower": [4], "upper": [5]}, None),
        ("mps", HEAD + "SOS|INDICATORS|ENDATA|any words", {"c": [1]}, None),
        ("mps", HEAD + "ENDATA|NAME q|QUADOBJ| x x 4|ENDATA", {"P": [[4]]}, None),
        ("mps", HEAD + "QUADOBJ| x y 1| y x 1|ENDATA", {"P": [[0, 2], [2, 0]]}, "use QMATRIX"),
        ("mps", HEAD + "CSECTION k 0 ZERO| x|ENDATA", {"upper": [0], "kinds": []}, None),
        ("mps", "ROWS| L a|COLUMNS| x a 1 * note|ENDATA", {"c": [0], "A": [[1]]}, "there is no N row"),
        ("mps", "ROWS| N *o*|LAZYCONS| E $a|COLUMNS| x *o* 1 $a 2|ENDATA", {"c": [1], "A": [[2]]}, None),
        (
            "mps",
            "ROWS| N  obj| G  a|COLUMNS|    x         obj       1|              a         2|ENDATA",
            {"A": [[2]]},
            None,
        ),
        (
            "lp",
            "min a + 1 subject to a >= 1 b <= 2 bounds a <= 3 general b end",
            {"upper": [3, INF], "constant": 1, "integer": [False, True]},
            None,
        ),
        *(
            (
                "lp",
                GUROBI + f"Minimize| {x} + [ 2 {x} ^2 ] / 2|Subject To| r-1: 3 {x} - y >= -9|Bounds| {x} <= 4|End",
                {"columns": [x, "y"], "rows": ["r-1"], "A": [[3, -1]], "upper": [4, INF], "P": [[2, 0], [0, 0]]},
                None,
            )
            for x in ("low-fat", "p_2024-01-01", "1st", "f(1,-2)", "a->b", "2e3x", "q[a b]+")
        ),
        ("lp", GUROBI + "min|x + y|st|a: x+2y >= 1|end", {"columns": ["x", "y", "x+2y"]}, "not as a formula"),
        ("lp", GUROBI + "min|x + y|st|a: x+2y>=1|end", {"A": [[1, 2]]}, None),
        ("lp", "min|low-fat|end", {"c": [1, -1]}, None),
        ("lp", "min|obj: + x|\\* constant term = 7.5 *\\|end", {"constant": 0}, ":3: the constant term '7.5' is"),
        (
            "lp",
            "max multi-objectives|o: Priority=1 Weight=-2 AbsTol=1e-06|x + 1|end",
            {"c": [-2], "constant": -2},
            None,
        ),
        ("lp", "min|x|st|a: 1e-17 x = 0|b: x >= 0|end", {"A": [[1e-17], [1]]}, "row 'a' has no coefficient above"),
        ("lp", "min|x|st|a: 1e-17 x <= 1|b: 1e-13 x >= 0|end", {"A": [[1e-17], [1e-13]]}, None),
        ("lp", "min|2 * x - - 3 y + 2e|end", {"columns": ["x", "y", "e"], "c": [2, 3, 2]}, None),
        (
            "lp",
            "min|x|st|8 >= x >= 3|0 >= -1|x >= -inf|end",
            {"row_lower": [3, -1, -INF], "row_upper": [8, INF, INF]},
            None,
        ),
        (
            "lp",
            "min|x|st|x >= 1|c1: x >= 2|c1: x >= 3|end",
            {"rows": ["c1_2", "c1", "c1_3"]},
            ":6: a row's name is used twice",
        ),
        ("lp", "min|x|st|bin + x >= 1|gen >= 2|bounds|end free|end", {"columns": ["x", "bin", "gen", "end"]}, None),
        ("lp", "min|[ f[a+b,[1]] ^ 2 ]|end", {"columns": ["f[a+b,[1]]"], "P": [[2]]}, "has no `/ 2`"),
        ("lp", "min|x|st|lazy constraints|x >= 1|user cuts|x >= 2|end", {"row_lower": [1]}, "a user cut is ignored"),
        ("lp", "min|x|bounds|-1 <= x <= 5|binary|x|end", {"lower": [0], "upper": [1]}, "cut to 0 and 1"),
        ("lp", "min|x|end|signed, me", {"c": [1]}, ":4: the text after End is ignored"),
        (
            "dat-s",
            "1|3|-1 1 -2|1D1|1 3 2 2 5 note|0 1 1 1 4",
            {"A": [[0], [0], [5]], "row_lower": [4, 0, 0], "layout": (-1, 1, -2), "c": [10]},
            None,
        ),
        ("dat-s", "1|1|-1|1|1 1 1 1 2|1 1 1 1 2", {"A": [[2]]}, ":6: an entry is given twice"),
        ("dat-s", "2|1|-1|1 1|1 1 1 1 2|*INTEGER|*2", {"integer": [False, True]}, None),
        ("dat-s", "0|1|-1|0 1 1 1 2", {"c": [], "row_lower": [2]}, None),
        ("dat", "1|1|-1|1|1 1 1 1 2", {"A": [[2]]}, None),
        ("cbf", "VER|5|OBJACOORD|1|0 3|VAR|1 1|L- 1", {"c": [3], "upper": [0]}, "there is no OBJSENSE"),
        (
            "cbf",
            CBF + "VAR|3 1|GMEAN* 3",
            {"kinds": [ConeKind.DUAL_HALF_POWER], "weights": [0.5, 0.5, 0]},
            "few programs",
        ),
        ("cbf", CBF + "VAR|6 1|SVECPSD 6", {"kinds": [ConeKind.SVEC_PSD]}, "lower triangle by columns"),
    ],
)
def test_a_reading(extension, text, expected, warning, read):
    problem = read(extension, text)
    assert {name: facts(problem)[name] for name in expected} == expected
    assert any(warning in line for line in problem.warnings) if warning else not problem.warnings


@pytest.mark.parametrize(
    ("extension", "text", "complaint"),
    [
        ("mps", HEAD + " y a inf|ENDATA", ":6: the coefficient 'inf' is not finite"),
        ("mps", HEAD + " y a 1e308 a 1e308|ENDATA", ": A holds a number that is not finite"),
        ("mps", HEAD + "BOUNDZ|ENDATA", ":6: expected a section such as ROWS or COLUMNS, found 'BOUNDZ'"),
        ("mps", HEAD + "BOUNDS| LO b x 1e30|ENDATA", ":7: column 'x' would have to be infinite"),
        ("mps", HEAD + "RHS| r obj 1e30|ENDATA", ":7: the right-hand side of the objective"),
        ("mps", HEAD + " S1 m 'MARKER' 'SOSORG'|ENDATA", "special ordered sets are not supported"),
        ("mps", HEAD + "CSECTION k 0 PEXP| x|ENDATA", ":6: a PEXP cone needs 3 members, not 1"),
        ("mps", HEAD + "CSECTION k 2 PPOW| x| x|ENDATA", ":6: the parameter of a power cone"),
        ("mps", HEAD + "CSECTION k 0 QUAD| y|ENDATA", ":7: expected the name of a column"),
        ("mps", "OBJNAME a|" + HEAD + "ENDATA", ":1: OBJNAME names 'a', which is not an N row"),
        ("mps", "COLUMNS|ENDATA", ":1: 'COLUMNS' comes before the ROWS section"),
        (
            "mps",
            "ROWS| N  my cost|COLUMNS|    x         my cost   1.2.3|ENDATA",
            ":4: expected a number, found '1.2.3'",
        ),
        ("mps", "ROWS| N obj|COLUMNS| x \x1b[2J 1|ENDATA", ":4: row '\\x1b[2J' is not declared"),
        ("lp", "min|x|st|c: x >= y|end", ":4: expected a number on the right"),
        ("lp", "min|x|st|c: x >= 2 y|- z >= 3|end", ":4: the row goes on after its right-hand side"),
        ("lp", "min|x|st|c: x >= 2 + y <= 3|end", ":4: the row goes on after its right-hand side"),
        ("lp", "min|x|st|c: 3 <= x|end", ":5: expected a second relation"),
        ("lp", "min|x|st|c: 1 <= x >= 0|end", ":4: the relations of a two-sided row"),
        ("lp", "min|0,5x|end", ":2: expected a number, found '0,5x'; write a decimal point"),
        ("lp", "min|[ x^3 ]/2|end", ":2: the only power is `^ 2`"),
        ("lp", "min|[ x^2 ]/4|end", ":2: only `/ 2` may follow"),
        ("lp", "min|x[1 + y|end", ":2: the [ in the name"),
        ("lp", "min|x|st|semi-continuous|x|end", ":4: the section 'semi-continuous' is not supported"),
        ("lp", "min|x|st|sos|s1: S1:: x:1|end", ":4: the section 'sos' is not supported"),
        ("lp", "min multi-objectives|a: Priority=1|x|b: Priority=0|y|end", ":1: several objectives"),
        ("mps", "ROWS| N a 1 1 0 0| N b 0 1 0 0|COLUMNS|ENDATA", ":3: several objectives"),
        ("cbf", CBF + "PSDVARRANK1|1|0", ":5: 'PSDVARRANK1' asks for matrices of rank one, which is nonconvex"),
        ("lp", "min|x|max|y|end", ":3: several objectives"),
        ("dat-s", "1|1|2000000000|1|1 1 1 1 1", ":3: 2,000,000,000 matrix rows are declared"),
        ("dat-s", "1|1|50000|1|1 1 1 1 1", ":3: 50,000 matrix rows are declared"),
        ("dat-s", "1|1|-1e12|1|1 1 1 1 1", ":3: 1,000,000,000,000 diagonal entries are declared"),
        ("dat-s", "1|99999999999|2|1", ":2: 99,999,999,999 blocks are declared"),
        ("dat-s", "1|1|0|1", ":3: the size of a block"),
        ("dat-s", "1|1|2|1 2|1 1 1 1 1", ":4: expected the line to end after the 1 objective"),
        ("dat-s", "1|1|2|1|1 1 1 1", ":5: expected a matrix, a block, a row, a column and a value, but"),
        ("dat-s", "1|1|2|1|1 1 1 1 2,5", ":5: expected the line to end"),
        ("dat-s", "1|1|2|1|1 1 1 1 nan", ":5: expected a number, found 'nan'"),
        ("dat-s", "1|1|2|1|1 1 1.5 1 1", ":5: expected a whole number"),
        ("dat-s", "1|1|2|1|2 1 1 1 1", ":5: there is no matrix 2"),
        ("dat", "1|1|2|1|1 0|0 1|1 2|3 1", ":7: block 1 of matrix 1 is not symmetric at (1, 2)"),
        ("dat", "1|1|2|1|1 0|0 1|1 2|2", ":8: expected 8 numbers of dense matrices"),
        ("txt", "1|1|2|1|1 1 1 1 1|1 1 3 3 1|1 1 2 2 1", ":6: there is no row 3"),
        ("cbf", CBF + "VAR|2000000000 1|F 2000000000", ":6: 2,000,000,000 variables are declared"),
        ("cbf", CBF + "PSDVAR|1|2000000000", ":7: 2,000,000,000 matrix rows are declared"),
        ("cbf", CBF + "POWCONES|1 999999999999|2|1|1", ":6: 1,000,000,000,000 lengths and weights are declared"),
        ("cbf", CBF + "VAR|1 1|F 1|VAR|1 1|F 1", ":8: VAR comes a second time"),
        ("cbf", CBF + "VAR|4 1|EXP 4", ":7: the size of an EXP cone is 3"),
        ("cbf", CBF + "VAR|3 1|@0:POW 3", ":7: there is no POWCONES vector 0"),
        ("cbf", CBF + "POWCONES|1 2|2|1|-1|VAR|3 1|@0:POW 3", ":6: the weights of a power cone are positive"),
        ("cbf", CBF + "VAR|2 1|F 2|OBJACOORD|2|0 1", ":10: expected 2 OBJACOORD entries, but found the end"),
        ("cbf", CBF + "VAR|2 1|F 2|OBJACOORD|1|0 1|1 1", ":11: expected a keyword"),
        ("cbf", CBF + "PSDCON|1|2|DCOORD|2|0 0 1 1|0 1 0 1", ":11: DCOORD gives this position a second time"),
        ("cbf", CBF + "PSDCON|2|3|2|DCOORD|1|1 2 0 1", ":11: there is no matrix row 2"),
        ("cbf", "VER|3|OBJSENSE|MIN", ":4: the file ends before it declares anything"),
    ],
)
def test_a_refusal(extension, text, complaint, read):
    with pytest.raises(InputError) as refusal:
        read(extension, text)
    assert str(refusal.value).startswith(f"model.{extension}:") and complaint in str(refusal.value)


def test_many_names_stay_apart(read):
    names = [f"{'long_' * (k % 5)}x{k}" for k in range(5000)]
    problem = read("lp", "min|" + " + ".join(names + names[::-1]) + "|end")
    assert problem.variable_names == names and set(problem.c) == {2}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("max x + y|st| x + y <=| 2 x + y <= 5|end", ":4: the row before has no right-hand side"),
        ("max x|st| x <= 4;| x >= 1;|end", ":3: a row ends without a semicolon"),
        ("maximize: x|subject to| x <= 4|end", ":1: no colon may follow"),
        ("x + y;|x <= 4;|", ":1: .*in lp_solve's dialect `min:` or `max:`"),
        ("/* a model */|set FOOD;|", ":1: .*glpsol .*--wlp"),
        ("# plan|max x|end", ":1: .*backslash"),
    ],
)
def test_slips_in_a_typed_lp_file_are_named(text, complaint, read):
    with pytest.raises(InputError, match=complaint):
        read("lp", text)


@pytest.mark.parametrize("rows", ["x <=| 2| y <= 5", "x <=| 2 b: y <= 5"])
def test_a_right_side_may_open_a_line(rows, read):
    assert read("lp", f"max x + y|st| {rows}|end").row_upper.tolist() == [2, 5]


@pytest.mark.parametrize(
    ("row", "name"),
    [("2(x + y)", "(x"), ("x/2", "x/2"), ("x²", "x²"), ("abs(x)", "abs(x)"), ("x,y", "x,y"), ("x(1,2) + y[a,b]", None)],
)
def test_a_formula_that_is_a_legal_name_is_pointed_out(row, name, read):
    warnings = read("lp", f"max z|st| {row} <= 4|end").warnings
    assert [warning.split(" is read as")[0] for warning in warnings] == ([f"model.lp:3: {name!r}"] if name else [])


def test_bounds_that_cross_by_rounding_are_shown_in_full(read):
    (warning,) = read("lp", "min x|st| c: x >= 0|bounds| 0.30000000000000004 <= x <= 0.3|end").warnings
    assert "lower bound 0.30000000000000004 above its upper bound 0.3," in warning
