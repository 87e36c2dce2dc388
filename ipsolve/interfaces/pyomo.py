"""ipsolve for Pyomo: after `import ipsolve.pyomo`, either of Pyomo's two `SolverFactory`s knows "ipsolve"."""

import datetime
import sys
import time
from contextlib import ExitStack
from typing import Any

from pyomo import opt
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoOptimalSolutionError, NoSolutionError
from pyomo.core import Suffix

import ipsolve
from ipsolve.base.arrays import Vector
from ipsolve.base.status import Status
from ipsolve.interfaces.common import solve_model, warn_of_noise
from ipsolve.interfaces.pyomo_model import Translation
from ipsolve.result import Result

_New, _Old, _OldStatus = TerminationCondition, opt.TerminationCondition, opt.SolverStatus
_OUTCOMES = {
    Status.OPTIMAL: (_New.convergenceCriteriaSatisfied, _Old.optimal, _OldStatus.ok),
    Status.PRIMAL_INFEASIBLE: (_New.provenInfeasible, _Old.infeasible, _OldStatus.warning),
    Status.DUAL_INFEASIBLE: (_New.infeasibleOrUnbounded, _Old.infeasibleOrUnbounded, _OldStatus.warning),
    Status.ALMOST_OPTIMAL: (_New.minStepLength, _Old.other, _OldStatus.warning),
    Status.ITERATION_LIMIT: (_New.iterationLimit, _Old.maxIterations, _OldStatus.aborted),
    Status.TIME_LIMIT: (_New.maxTimeLimit, _Old.maxTimeLimit, _OldStatus.aborted),
    Status.INTERRUPTED: (_New.interrupted, _Old.userInterrupt, _OldStatus.aborted),
    Status.MEMORY_LIMIT: (_New.interrupted, _Old.resourceInterrupt, _OldStatus.aborted),
}
_UNBOUNDED = _New.unbounded, _Old.unbounded, _OldStatus.warning
_FAILURE = _New.error, _Old.solverFailure, _OldStatus.error
# Keywords of the old interface that concern a solver's files or executable, of which there are none.
_IDLE = {"solver_io", "executable", "validate", "keepfiles", "solnfile", "suffixes", "warmstart", "io_options"}


class Solver(SolverBase):
    """The solver of `pyomo.contrib.solver`. `solver_options` are those of `ipsolve.solve`."""

    result: Result | None = None  # of the last solve

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in ipsolve.__version__.split(".")[:3])

    def solve(self, model: Any, **keywords: Any) -> Results:
        config, start, began = self.config, time.perf_counter(), datetime.datetime.now(datetime.UTC)
        options = config.solver_options.value() | dict(keywords.pop("solver_options", None) or {})
        options |= {"relax": keywords.pop("relax")} if "relax" in keywords else {}  # as the refusal of integers advises
        config = config(value=keywords, preserve_implicit=True)
        options = {"time_limit": config.time_limit, "threads": config.threads or None} | options
        translation = Translation(model)
        warn_of_noise(translation.problem)
        self.result, is_unbounded = solve_model(translation.problem, config.tee, **options)
        results = _results(self.result, is_unbounded)
        results.solution_loader = loader = _Loader(model, translation, self.result)
        results.solver_name, results.solver_version, results.solver_config = self.name, self.version(), config
        results.timing_info.start_timestamp, results.timing_info.wall_time = began, time.perf_counter() - start
        if config.raise_exception_on_nonoptimal_result and self.result.status != Status.OPTIMAL:
            raise NoOptimalSolutionError()
        if config.load_solutions:
            loader.load_solution()
        return results


class IPSOLVE(LegacySolverWrapper, Solver):
    """The solver of `pyomo.environ`. `options` are those of `ipsolve.solve`."""

    def __init__(self, options: dict[str, Any] | None = None, **keywords: Any) -> None:
        super().__init__(options=options, **{name: value for name, value in keywords.items() if name not in _IDLE})

    def solve(
        self,
        model: Any,
        tee: bool = False,
        timelimit: float | None = None,
        options: dict[str, Any] | None = None,
        *,
        load_solutions: bool = True,
        logfile: str | None = None,
        options_string: str = "",
        report_timing: bool = False,
        **keywords: Any,
    ) -> opt.SolverResults:
        """Solve, and load the solution or the best point so far. The keywords hold for this solve alone."""
        given = opt.OptSolver._options_string_to_dict(options_string) | dict(options or {})
        config = {"time_limit": timelimit, "solver_options": given, "raise_exception_on_nonoptimal_result": False}
        config |= {name: value for name, value in keywords.items() if name not in _IDLE}
        with ExitStack() as files:
            streams = [sys.stdout] * bool(tee) + ([files.enter_context(open(logfile, "w"))] if logfile else [])
            new = Solver.solve(self, model, tee=streams, load_solutions=False, **config)
        result, old = new.extra_info.result, self._map_results(model, new)
        if not load_solutions:
            self._solution_handler(False, model, new, *old)
        elif result.point is not None:
            new.solution_loader.load_solution()
        if report_timing:
            print(f"{new.timing_info.wall_time:.2f} seconds required for solver")
        solver = old[0].solver
        _, solver.termination_condition, solver.status = _outcome(result, new.termination_condition == _New.unbounded)
        solver.name, solver.message, solver.wallclock_time = self.name, str(result.status), result.seconds["solve"]
        solver.time = solver.wallclock_time
        return old[0]


SolverFactory.register("ipsolve", doc="An interior-point solver for convex quadratic models")(Solver, IPSOLVE)


def _outcome(result: Result, is_unbounded: bool) -> tuple[Any, Any, Any]:
    return _UNBOUNDED if is_unbounded else _OUTCOMES.get(result.status, _FAILURE)


def _results(result: Result, is_unbounded: bool) -> Results:
    results = Results()
    results.termination_condition = _outcome(result, is_unbounded)[0]
    results.extra_info.result, results.extra_info.iteration_count = result, result.iterations
    if result.status == Status.OPTIMAL:
        results.solution_status = SolutionStatus.optimal
        results.incumbent_objective = results.objective_bound = result.objective
    elif result.point is not None:  # The best point need not be feasible, so its objective bounds nothing.
        results.solution_status = SolutionStatus.unknown
    return results


class _Loader(SolutionLoader):
    def __init__(self, model: Any, translation: Translation, result: Result) -> None:
        self._pyomo_model, self._translation, self._result = model, translation, result

    def get_number_of_solutions(self) -> int:
        return int(self._result.point is not None)

    def get_vars(self, vars_to_load: Any = None) -> ComponentMap:
        return self._values(self._translation.variables, self._result.x, vars_to_load)

    def get_duals(self, cons_to_load: Any = None) -> dict[Any, float]:
        return dict(self._values(self._translation.rows, self._result.duals, cons_to_load))

    def get_reduced_costs(self, vars_to_load: Any = None) -> ComponentMap:
        return self._values(self._translation.variables, self._result.reduced_costs, vars_to_load)

    def load_import_suffixes(self) -> None:
        """Pyomo's own does not take a kernel model."""
        for suffix in self._pyomo_model.component_objects(Suffix, active=True, descend_into=False):
            values = {"dual": self.get_duals, "rc": self.get_reduced_costs}.get(suffix.local_name)
            if values and suffix.import_enabled():
                suffix.clear()
                suffix.update(values())

    def _values(self, owners: list[Any], values: Vector | None, wanted: Any) -> ComponentMap:
        if values is None:
            raise NoSolutionError(f"the solve ended {self._result.status}, with no point to load")
        known = ComponentMap(zip(owners, values[: len(owners)].tolist(), strict=True))
        return known if wanted is None else ComponentMap((owner, known[owner]) for owner in wanted if owner in known)
