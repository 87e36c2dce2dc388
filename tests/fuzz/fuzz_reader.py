"""Feed one reader with mutated files: fuzz_reader.py READER SECONDS CORPUS [libFuzzer's flags]. See `run`.

Any outcome but a problem, a solution's report or an InputError that names the file is a failure, and so is a warning
from NumPy.
"""

import importlib.util
import io
import itertools
import os
import random
import re
import sys
import time
import warnings
from pathlib import Path

import atheris

reader, seconds, package = sys.argv[1], float(sys.argv[2]), os.environ.get("SANITIZED_PACKAGE")
EXTENSIONS = {"mps": [".mps"], "lp": [".lp"], "lp_solve": [".lp"], "sdpa": [".dat-s", ".dat"], "cbf": [".cbf"]}
NUMBERS = b"0 1 2 3 -1 -2 .5 1e20 1e308 -1e308 1e999 1e-400 inf -inf 46341 2147483647 4294967296 0.12345678901234567891"
KEYWORDS = {
    "mps": b"N E RANGES BOUNDS QUADOBJ QMATRIX QCMATRIX CSECTION ZERO DPOW OBJNAME ENDATA 'MARKER' MI BV FR $ * \t",
    "lp": b"[ ] /2 ^2 * : + - <= >= = free st bounds bin gen semi sos end lazy constraints user cuts x[1] \\",
    "lp_solve": b"/* */ // ; , : * + - <= >= = =< min: max: int bin free sec sos2 x R1: 1e30",
    "sdpa": b'{ } , " * = *INTEGER *1 1D2',
    "cbf": b"F L= Q QR EXP* @0:POW @0:POWH* GMEAN GMEAN* ONENORM SVECPSD POWCONES INT PSDVAR PSDCON CON CHANGE #",
    "glpk": b"c s i j e bas ipt mip B NL * < eps No. Row Column Marginal Status: Objective: INFEASIBLE",
    "clp": b"** - Optimal Infeasible Unbounded Integer objective value",
    "cplex": b'<variable <constraint <header /> name="x" dual="1" value="1e308" &amp; <!DOCTYPE',
    "gurobi": b'{ } [ ] , null true "X": "Pi": "RC": "Vars": "VarName": "Constrs": "Status": "\\ud800"',
    "highs-table": b"Columns Rows Index Name BS LB Integer # None HiGHS v1 v2 4",
}
WORDS = [*NUMBERS.split(), *KEYWORDS[reader].split(b" "), "\u00a0".encode(), "\u2212".encode(), b"\xe9", b"\n"]
SEARCH_EVERY = 32  # One length of file in so many gets the search within its digits, which is a slow solve.


class SanitizedCopy:
    """Finds the copy that was built for fuzzing ahead of any installed ipsolve."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        folder = {"ipsolve": Path(package), "ipsolve.formats": Path(package, "formats")}.get(name)
        return folder and importlib.util.spec_from_file_location(name, folder / "__init__.py")


if package:
    sys.meta_path.insert(0, SanitizedCopy)
elif reader not in EXTENSIONS:  # Imported first, so that the solver's branches do not steer the fuzzer.
    from ipsolve.api.solve import solve
with atheris.instrument_imports(include=["ipsolve"]):
    from ipsolve.base.errors import InputError
    from ipsolve.formats import reading
    from ipsolve.formats.readers import cbf, lp, lp_solve, mps, sdpa  # noqa: F401

    if reader not in EXTENSIONS:
        from ipsolve.formats.solutions import clp, cplex, glpk, gurobi, highs_table  # noqa: F401
        from ipsolve.formats.solutions.reading import read_solution
        from ipsolve.formats.solutions.verify import verify

assert not package or Path(sys.modules["ipsolve.formats.readers._mps"].__file__).is_relative_to(package)

MODEL = reading.read(Path(__file__).parents[1] / "data" / "solutions" / "model.lp")


def check_listing(content):
    sys.stdin = io.TextIOWrapper(io.BytesIO(content))
    try:
        _, claim = read_solution("-", MODEL, reader if len(content) % 4 else None, loosely=len(content) % 5 == 0)
    except InputError as error:
        assert str(error).startswith("<stdin>:")
    else:
        str(verify(MODEL, claim, 1e-6, None if len(content) % SEARCH_EVERY else solve))


def read_model(content):
    for extension in EXTENSIONS[reader]:
        file = io.BytesIO(content)
        file.name = "fuzzed" + extension
        try:
            reading.read(file)
        except InputError as error:
            assert str(error).startswith(file.name + ":")


def try_one(content):
    """libFuzzer's own limit is on wall time, of which a busy machine gives the reader little."""
    (read_model if reader in EXTENSIONS else check_listing)(content)
    count = next(counter)
    if time.process_time() > deadline:
        print(f"{reader}: no failure on {count} inputs in {seconds:g} s of CPU time", flush=True)
        os._exit(0)


def mutated(content, most_bytes, seed):
    """Half of the time change a whole word or line, which gets past the tokeniser more often than changed bytes do."""
    chance = random.Random(seed)
    if chance.random() < 0.5:
        return atheris.Mutate(content, most_bytes)
    parts = re.split(rb"(\s+)", content) if chance.random() < 0.6 else content.splitlines(keepends=True) or [b""]
    k, other = chance.randrange(len(parts)), chance.choice(parts)
    parts[k] = chance.choice([b"", other, parts[k] + other, chance.choice(WORDS), chance.choice(WORDS)])
    return b"".join(parts)[:most_bytes]


warnings.simplefilter("error")
counter, deadline = itertools.count(1), time.process_time() + seconds
atheris.Setup([sys.argv[0], *sys.argv[3:]], try_one, custom_mutator=mutated)
atheris.Fuzz()
