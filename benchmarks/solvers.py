"""The solvers, each at its default tolerances but SCS.

A solver's `prepare` converts the problem and returns the call to time, which includes the solver's own set-up.
"""

import importlib.metadata
import itertools
import os
import re
import select
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.sparse as sp

import ipsolve
from benchmarks.isolation import isolated, peak_memory
from ipsolve import Problem
from ipsolve.base.options import available_cores

MEMORY_POLL = 0.01  # Seconds between looks at a program's peak memory, which is gone when the program ends.
SCS_TOLERANCE = 1e-7  # Its default of 1e-4 would not give the six digits that count as solved.


@dataclass(frozen=True)
class Outcome:
    status: str  # in ipsolve's words, where there is one for it
    objective: float | None = None
    iterations: int | None = None
    memory: int | None = None  # of a separate program, in bytes


Call = Callable[[], Outcome]


@dataclass(frozen=True)
class Solver:
    version: Callable[[], str | None]  # None if it is not installed
    takes: Callable[[Problem], bool]
    prepare: Callable[[Problem, float], Call]


def is_sdpa(problem: Problem) -> bool:
    return problem.format in ("sdpa", "sdpa-dense")


def _ipsolve(problem: Problem, time_limit: float) -> Call:
    # The peers on SDPA files are programs, whose time includes reading. So then does ours.
    load = partial(ipsolve.read, problem.source, problem.format) if is_sdpa(problem) else lambda: problem

    def call() -> Outcome:
        result = ipsolve.solve(load(), time_limit=time_limit, relax=True)
        return Outcome(str(result.status), result.objective, result.iterations)

    return call


def _highs(method: str, problem: Problem, time_limit: float) -> Call:
    import highspy

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = problem.A.shape
    lp.sense_ = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.offset_ = problem.c, problem.constant
    lp.col_lower_, lp.col_upper_ = problem.lower, problem.upper
    lp.row_lower_, lp.row_upper_ = problem.row_lower, problem.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = problem.A.indptr, problem.A.indices, problem.A.data
    words = {"kOptimal": "optimal", "kInfeasible": "primal_infeasible", "kUnbounded": "dual_infeasible"}

    def call() -> Outcome:
        highs = highspy.Highs()
        options = {"output_flag": False, "solver": method, "run_crossover": "off", "time_limit": float(time_limit)}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.passModel(lp)
        highs.run()
        status, info = highs.getModelStatus().name, highs.getInfo()
        iterations = info.simplex_iteration_count if method == "simplex" else info.ipm_iteration_count
        return Outcome(words.get(status, status), info.objective_function_value, max(iterations, 0))

    return call


def _highs_version(method: str) -> str | None:
    """HiPO comes in a separate package. Without it HiGHS refuses the option, and would run another method."""

    def accepted() -> Iterator[bool]:  # Apart, because HiGHS prints and may start threads.
        import highspy

        yield highspy.Highs().setOptionValue("solver", method) == highspy.HighsStatus.kOk

    version = _package_version("highspy")
    return version if version and all(isolated(accepted, itertools.repeat(60.0))) else None


def _piqp(problem: Problem, time_limit: float) -> Call:
    import piqp

    sense, constant = -1 if problem.maximize else 1, problem.constant
    rows, lower, upper = problem.A.tocsr(), problem.row_lower, problem.row_upper
    equal = lower == upper
    ranged = ~equal & (np.isfinite(lower) | np.isfinite(upper))
    objective = sp.csc_matrix(sp.triu(sense * problem.P)), sense * problem.c
    constraints = sp.csc_matrix(rows[equal]), lower[equal], sp.csc_matrix(rows[ranged]), lower[ranged], upper[ranged]
    bounds = problem.lower, problem.upper

    def call() -> Outcome:
        solver = piqp.SparseSolver()
        solver.setup(*objective, *constraints, *bounds)
        status = solver.solve().name.removeprefix("PIQP_").lower()
        status = "optimal" if status == "solved" else status
        return Outcome(status, sense * solver.result.info.primal_obj + constant, solver.result.info.iter)

    return call


def _clarabel(problem: Problem, time_limit: float) -> Call:
    import clarabel

    from benchmarks.clarabel_form import clarabel_form

    sense, constant = -1 if problem.maximize else 1, problem.constant
    P, c, *constraints = clarabel_form(problem)
    P, c = sense * P, sense * c
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, time_limit
    words = {
        "Solved": "optimal",
        "AlmostSolved": "almost_optimal",
        "PrimalInfeasible": "primal_infeasible",
        "DualInfeasible": "dual_infeasible",
    }

    def call() -> Outcome:
        solution = clarabel.DefaultSolver(P, c, *constraints, settings).solve()
        status = str(solution.status)
        return Outcome(words.get(status, status), sense * solution.obj_val + constant, solution.iterations)

    return call


def _clarabel_takes(problem: Problem) -> bool:
    from benchmarks.clarabel_form import can_state

    return can_state(problem) and not is_sdpa(problem)


def _scs(problem: Problem, time_limit: float) -> Call:
    """For SDPA files, which hold inequalities and matrix inequalities."""
    import scs

    from benchmarks.clarabel_form import clarabel_form

    _, c, A, b, _ = clarabel_form(problem)
    orders = problem.matrix_inequalities.orders.tolist()
    places = [np.arange(len(b) - sum(order * (order + 1) // 2 for order in orders))]
    for order in orders:  # SCS takes a lower triangle by columns, and Clarabel by rows.
        j, i = np.triu_indices(order)
        places.append(sum(map(len, places)) + i * (i + 1) // 2 + j)
    rows = np.concatenate(places)
    data, cones = {"A": A[rows].sorted_indices(), "b": b[rows], "c": c}, {"l": len(places[0]), "s": orders}
    settings = {"eps_abs": SCS_TOLERANCE, "eps_rel": SCS_TOLERANCE, "time_limit_secs": time_limit, "verbose": False}
    words = {"solved": "optimal", "infeasible": "primal_infeasible", "unbounded": "dual_infeasible"}

    def call() -> Outcome:
        info = scs.SCS(data, cones, **settings).solve()["info"]
        return Outcome(words.get(info["status"], info["status"]), info["pobj"] + problem.constant, info["iter"])

    return call


def _csdp(problem: Problem, time_limit: float) -> Call:
    # By exit code. What CSDP calls the dual is the problem as an SDPA file states it.
    words = {0: "optimal", 1: "dual_infeasible", 2: "primal_infeasible", 3: "almost_optimal"}
    command = ["csdp", str(problem.source)]

    def call() -> Outcome:
        code, text, memory = _run(command)
        objective = _number(r"Dual objective value:\s*(\S+)", text)
        return Outcome(words.get(code, f"exit {code}"), objective, max(text.count("Iter:") - 1, 0), memory)

    return call


def _sdpa(problem: Problem, time_limit: float) -> Call:
    words = {"pdOPT": "optimal"} | dict.fromkeys(("pdFEAS", "pFEAS", "dFEAS"), "almost_optimal")
    words |= dict.fromkeys(("pINF_dFEAS", "dUNBD"), "primal_infeasible")
    words |= dict.fromkeys(("pFEAS_dINF", "pUNBD"), "dual_infeasible")
    flag = "-dd" if problem.format == "sdpa-dense" else "-ds"
    command = ["sdpa", flag, str(problem.source), "-o", "answer", "-numThreads", str(available_cores())]

    def call() -> Outcome:
        code, text, memory = _run(command)
        phase = found[1] if (found := re.search(r"phase\.value\s*=\s*(\S+)", text)) else f"exit {code}"
        iterations = int(_number(r"Iteration\s*=\s*(\d+)", text) or 0)
        return Outcome(words.get(phase, phase), _number(r"objValPrimal\s*=\s*(\S+)", text), iterations, memory)

    return call


def _run(command: list[str]) -> tuple[int, str, int]:
    """A program's exit code, output and peak memory. The kernel's own account would include this process's."""
    memory, (ended, alive) = 0, os.pipe()  # It closes as the program ends. Not every Python has pidfd_open.
    with (
        tempfile.TemporaryFile("w+") as output,
        subprocess.Popen(command, stdout=output, stderr=output, pass_fds=[alive]) as program,
    ):
        os.close(alive)
        while not select.select([ended], [], [], MEMORY_POLL)[0]:
            memory = max(memory, peak_memory(program.pid))
        os.close(ended)
        output.seek(0)
        return program.wait(), output.read(), memory


def _number(pattern: str, text: str) -> float | None:
    return float(found[1]) if (found := re.search(pattern, text)) else None


def _package_version(name: str) -> str | None:
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return None


def _program_version(*command: str) -> str | None:
    if not shutil.which(command[0]):
        return None
    found = re.search(r"\d+\.\d+\.\d+", subprocess.run(command, capture_output=True, text=True).stdout)
    return found[0] if found else "unknown"


SOLVERS = {
    "ipsolve": Solver(lambda: ipsolve.__version__, lambda problem: True, _ipsolve),
    **{
        method: Solver(partial(_highs_version, method), lambda problem: problem.is_linear, partial(_highs, method))
        for method in ("ipx", "hipo", "simplex")
    },
    "piqp": Solver(partial(_package_version, "piqp"), lambda p: p.is_polyhedral and not is_sdpa(p), _piqp),
    "clarabel": Solver(partial(_package_version, "clarabel"), _clarabel_takes, _clarabel),
    "scs": Solver(partial(_package_version, "scs"), is_sdpa, _scs),
    "csdp": Solver(partial(_program_version, "csdp"), lambda problem: problem.format == "sdpa", _csdp),
    "sdpa": Solver(partial(_program_version, "sdpa", "--version"), is_sdpa, _sdpa),
}
