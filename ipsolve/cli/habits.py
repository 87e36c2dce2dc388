"""What people bring from other solvers: their flags, and CSDP's `IN OUT`."""

import os
import re

from ipsolve.base.errors import InputError
from ipsolve.formats.recognition import format_by_content, format_by_name

_CONVERT = "run `ipsolve convert IN OUT`"
# The flags of HiGHS, glpsol and Clp and the parameters of Gurobi, in lower case and without - or _.
_COUNTERPARTS = {
    "solutionfile solution solu write w resultfile solfiles": "use -o FILE",
    "writebasisfile basisout": "use -o FILE.bas",
    "modelfile import": "give the file without a flag",
    "freemps lp cpxlp": "give the file without a flag; --format names its format if the extension does not",
    "mps": "give the file without a flag, or with --format fixed-mps",
    # An MPS file of glpsol has no sense, so a maximum would be minimised.
    "m math model d data": "GMPL is not read; `glpsol --check -m MODEL -d DATA --wlp OUT.lp` makes an LP file of it",
    "crossover runcrossover simplex primal dual primalsimplex dualsimplex primals duals": "use --vertex for a basis",
    "interior barrier solve": "leave it out; an interior-point method is the default",
    "solver method": "use --method NAME, as `ipsolve methods` lists them, or --vertex for a basis",
    "nomip solverelaxation": "use --relax",
    "wlp wmps wfreemps wcpxlp writemodelfile export": _CONVERT,
    "timelimit tmlim sec seconds": "use --time-limit SECONDS",
    "iterationlimit bariterlimit ipmiterationlimit maxiterations maxit": "use --max-iter N",
    "barconvtol feasibilitytol optimalitytol ipmoptimalitytolerance primaltolerance dualtolerance": "use --tol",
    "presolve presol nopresol": "presolve is on unless you give --no-presolve",
    "parallel threads": "use --threads N",
    "max maximize": "use --maximize",
    "min minimize": "use --minimize",
    "logfile": "use --log FILE",
    "outputflag logtoconsole": "use -q for less output, or -v for more",
    "ranges ranging": "use --ranging, without a value",
    "exact xcheck": "use --certify",
    "check": "run `ipsolve info FILE`",
    "readsolutionfile read r": "use --start FILE; to verify a solution, run `ipsolve check PROBLEM SOLUTION`",
    "readbasisfile ini basisin inputfile": "use --start FILE",
    "optionsfile": "there is no file of options; `ipsolve solve --help` lists the flags",
    "randomseed seed": "leave it out; a solve is deterministic",
    "v version": "run `ipsolve --version`",
}
_HINTS = {name: hint for names, hint in _COUNTERPARTS.items() for name in names.split()}
_FILE_SETTING = re.compile(r"(?i)(result|log|input)file=")  # Gurobi's, which end as files' names do


def hint_for_flag(flag: str) -> str | None:
    return _HINTS.get(re.sub("[-_]", "", flag).lower())


def hint_for_operand(operand: str, before: str) -> str | None:
    """For a word that would be taken for a missing file, but is a setting: TimeLimit=10, or --presolve off."""
    if os.path.exists(operand) or (format_by_name(operand) and not _FILE_SETTING.match(operand)):
        return None
    if setting := re.fullmatch(r"(\w+)=.*", operand):
        return hint_for_flag(setting[1]) or "a method's parameter goes after --set"
    if before.startswith("--") and operand.lower() in ("on", "off", "choose", "true", "false", "0", "1"):
        return hint_for_flag(before) or f"{before} takes no value"
    return None


def is_solution_file(path: str) -> bool:
    """Whether the second of two files is where the first one's solution should go."""
    if not path.lower().endswith((".sol", ".out")) or os.path.isdir(path) or _FILE_SETTING.match(path):
        return False
    if not os.path.isfile(path):
        return True
    from ipsolve.formats.faults import Fault
    from ipsolve.formats.loading import load_named
    from ipsolve.formats.reading import read

    try:
        text = load_named(path)
        if format_by_content(text) != "sdpa":  # A damaged model is a model too.
            return format_by_content(text) is None
        read(path)  # CSDP's solutions begin with a number, as its problems do.
    except InputError:  # A problem's first line has one number, and a solution's ends with a value.
        return bool(re.match(rb"\s*(\S+[ \t]+)*[-+]?\d*\.\d+(e[-+]?\d+)?[ \t]*\n", text))
    except Fault:
        return os.path.getsize(path) == 0
    except OSError:
        pass
    return False
