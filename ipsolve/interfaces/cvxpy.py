"""ipsolve for CVXPY: `problem.solve(solver=IPSOLVE())`, or by name once this module is imported."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

import cvxpy.settings as keys
import numpy as np
from cvxpy.atoms import QuadForm, quad_over_lin
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.constraints import SOC, ExpCone, NonNeg, PowCone3D, PowConeND, SvecPSD, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from cvxpy.utilities.psd_utils import TriangleKind
from scipy.sparse import diags_array

import ipsolve
from ipsolve.api.solver import Solver
from ipsolve.base.arrays import Vector, as_indices, starts_of
from ipsolve.base.csc import as_csc
from ipsolve.base.errors import InputError
from ipsolve.base.options import Record
from ipsolve.base.status import Status
from ipsolve.interfaces.common import account_of, solve_model, warn_of_noise
from ipsolve.problem import Problem
from ipsolve.problem.constraints import ConeKind, Cones
from ipsolve.problem.convexity import PRINTED_CURVATURE, require_convex
from ipsolve.problem.noise import NOISE, row_sizes
from ipsolve.result import Result

_STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.ALMOST_OPTIMAL: keys.OPTIMAL_INACCURATE,
    Status.PRIMAL_INFEASIBLE: keys.INFEASIBLE,
    Status.DUAL_INFEASIBLE: keys.INFEASIBLE_OR_UNBOUNDED,
    Status.ITERATION_LIMIT: keys.USER_LIMIT,
    Status.TIME_LIMIT: keys.USER_LIMIT,
    Status.INTERRUPTED: keys.USER_LIMIT,
}

_PLAIN_ATOMS = (AffAtom, QuadForm, quad_over_lin)
_TAKES_BOUNDS = ContextVar("takes_bounds", default=False)  # for the problem that this thread is compiling
_COMPLEX_CONSTRAINTS: WeakValueDictionary[int, Any] = WeakValueDictionary()  # by id, which their real parts inherit


class Refusal(SolverError, InputError):
    """A problem that ipsolve does not take. Being CVXPY's error too, it lets `solver_path` go on to the next."""


class IPSOLVE(ConicSolver):
    """Further keywords of `problem.solve` are options of `ipsolve.solve`; `solver_stats.extra_stats` is the Result."""

    SUPPORTED_CONSTRAINTS = (Zero, NonNeg, SOC, SvecPSD, ExpCone, PowCone3D, PowConeND)
    EXP_CONE_ORDER = (0, 1, 2)
    PSD_TRIANGLE_KIND = TriangleKind.LOWER
    PSD_SQRT2_SCALING = True

    def __init__(self, **options: Any) -> None:
        """Options can also be given here, as `method` must be: CVXPY keeps that keyword for itself."""
        super().__init__()
        self._options = options

    @property
    def BOUNDED_VARIABLES(self) -> bool:
        """Only for a model that is linear but for squares. CVXPY 1.9 also hands such a solver the bounds that it infers
        for the variables of `abs`, `max` and the like, and those can be false: 0 ≤ 2(Ax) ≤ 0 for a free x.
        """
        return _TAKES_BOUNDS.get()

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a compiled problem for as long as the solver stays equal."""
        return isinstance(other, IPSOLVE) and type(other) is type(self) and other._options == self._options

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "IPSOLVE"

    def import_solver(self) -> None:
        """There is nothing more to load."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: object) -> str:
        return f"@misc{{ipsolve, title = {{ipsolve}}, note = {{Version {ipsolve.__version__}}}}}"

    def can_solve(self, problem_form: Any) -> bool:
        """Also the only sight that a solver gets of the constraints as the user wrote them."""
        _COMPLEX_CONSTRAINTS.update({row.id: row for row in problem_form._problem.constraints if row.is_complex()})
        atoms = problem_form._problem.atoms()
        _TAKES_BOUNDS.set(not problem_form._gp and all(issubclass(atom, _PLAIN_ATOMS) for atom in atoms))
        if problem_form.is_mixed_integer():
            raise Refusal("ipsolve solves continuous problems only, and this one has integer variables")
        return super().can_solve(problem_form)

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data[keys.OFFSET] = inverse_data[keys.OFFSET]  # The gap is relative to the whole objective.
        data["n_eq"], data["n_ineq"] = data[self.DIMS].zero, data[self.DIMS].nonneg  # as QP solvers' data has them
        _clear_noise(data, inverse_data[self.EQ_CONSTR])
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> tuple[Result, bool]:
        options = self._options | {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        cache = {} if solver_cache is None else solver_cache
        if not (warm_start and self.name() in cache):
            cache[self.name()] = _Sequence()
        solve = cache[self.name()].solve
        try:
            problem = _as_problem(data)
            warn_of_noise(problem, partial(_row_name, data))
            if not (problem.c.any() or problem.P_csc.nnz) and problem.is_polyhedral:
                # Presolve would put variables on their limits, but CVXPY's bisection states x > a as x ≥ a.
                options.setdefault("presolve", False)
            try:
                return solve_model(problem, verbose, solve, **options)
            except InputError:
                return solve_model(_made_convex(problem), verbose, solve, **options)
        except InputError as error:
            raise Refusal(str(error)) from None

    def invert(self, solution: tuple[Result, bool], inverse_data: Any) -> Solution:
        result, is_unbounded = solution
        status = keys.UNBOUNDED if is_unbounded else _STATUSES.get(result.status, keys.SOLVER_ERROR)
        stats = {keys.SOLVE_TIME: result.seconds["solve"], keys.NUM_ITERS: result.iterations, keys.EXTRA_STATS: result}
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        point = result.certificate if status == keys.INFEASIBLE else result.point
        duals = {} if point is None else get_dual_values(point.y, extract_dual_value, constraints)
        if status == keys.SOLVER_ERROR or (status in keys.SOLUTION_PRESENT and point is None):
            raise SolverError(f"Solver '{self.name()}' failed. {account_of(result)}")  # CVXPY's would not say why.
        if status not in keys.SOLUTION_PRESENT:
            return failure_solution(status, stats, duals)
        assert point is not None
        if status == keys.OPTIMAL_INACCURATE:
            warnings.warn(account_of(result), stacklevel=2)
        return Solution(status, result.objective, {inverse_data[self.VAR_ID]: point.x}, duals, stats)


class _Sequence:
    """The solves of one CVXPY problem, which share a Solver for as long as the options stay."""

    def __init__(self) -> None:
        self._solver: Solver | None = None
        self._options: dict[str, Any] = {}
        self._listeners: list[Callable[[Record], object]] = []  # to the solve under way

    def solve(self, problem: Problem, callback: Callable[[Record], object] | None = None, **options: Any) -> Result:
        if self._solver is None or "start" in options or options != self._options:
            self._solver, self._options = Solver(problem, callback=partial(_tell, self._listeners), **options), options
        else:
            self._solver.update(problem)
        self._listeners[:] = [callback] if callback else []
        try:
            return self._solver.solve()
        finally:
            self._listeners.clear()


def _tell(listeners: list[Callable[[Record], object]], record: Record) -> None:
    for listener in listeners:
        listener(record)


def _clear_noise(data: dict[str, Any], equations: list[Any]) -> None:
    """CVXPY splits a complex equation in two. Where a part should vanish, as the imaginary part of a Hermitian trace
    does, rounding leaves a row that the user never wrote. Clear those that are negligible beside their equation."""
    pairs = [k for k, equation in enumerate(equations) if equation.id in _COMPLEX_CONSTRAINTS]
    if not pairs:
        return
    A, b = data[keys.A].tocsc(copy=True), data[keys.B].copy()
    starts, sizes = starts_of(np.array([equation.size for equation in equations])), row_sizes(A)
    is_noise = np.zeros(len(b), bool)
    for k in pairs:
        rows = slice(starts[k], starts[min(k + 2, len(equations))])
        is_noise[rows] = sizes[rows] <= NOISE * sizes[rows].max(initial=0.0)
        b[rows][is_noise[rows] & (abs(b[rows]) <= NOISE * np.maximum(sizes[rows], abs(b[rows])).max(initial=0.0))] = 0
    A.data[is_noise[A.indices]] = 0
    A.eliminate_zeros()
    data[keys.A], data[keys.B] = A, b


def _made_convex(problem: Problem) -> Problem:
    """CVXPY lets an eigenvalue be slightly negative, whatever the diagonal. Lift the small entries just enough."""
    diagonal, size = problem.P.diagonal(), abs(problem.P.data).max(initial=0.0)
    is_curved, lift = np.diff(problem.P.indptr) > 0, NOISE * size
    while 0 < lift <= 100 * keys.EIGVAL_TOL * max(size, 1.0):  # The margin is for a weight on the quadratic form.
        lifts = lift * (is_curved & (diagonal * PRINTED_CURVATURE < lift))
        lifted = problem.changed(P_csc=as_csc(problem.P + diags_array(lifts)))
        with suppress(InputError):
            require_convex(lifted)
            return lifted
        lift *= 4
    return problem


def _row_name(data: dict[str, Any], row: int) -> str:
    groups = data[keys.PARAM_PROB].constr_map
    constraints = groups[Zero] + groups[NonNeg]
    starts = starts_of(np.array([constraint.size for constraint in constraints]))
    k = np.searchsorted(starts, row, side="right") - 1
    return f"entry {row - starts[k]} of the constraint whose id is {constraints[k].id}"


def _as_problem(data: dict[str, Any]) -> Problem:
    """CVXPY asks for b − Ax in its cones. With the rows −Ax, ipsolve's multipliers are CVXPY's."""
    dims, b = data[ConicSolver.DIMS], data[keys.B]
    linear = dims.zero + dims.nonneg
    row_lower, row_upper = np.full(len(b), -np.inf), np.full(len(b), np.inf)
    row_lower[:linear], row_upper[: dims.zero] = -b[:linear], -b[: dims.zero]
    lower, upper, P = data[keys.LOWER_BOUNDS], data[keys.UPPER_BOUNDS], data.get(keys.P)
    return Problem(
        data[keys.C],
        -data[keys.A],
        row_lower,
        row_upper,
        -np.inf if lower is None else lower,
        np.inf if upper is None else upper,
        P=None if P is None else (P + P.T) / 2,
        constant=data[keys.OFFSET],
        row_cones=_cones(dims, linear, b),
    )


def _cones(dims: Any, first_row: int, b: Vector) -> Cones:
    powers = [[alpha, 1 - alpha, 0.0] for alpha in dims.p3d] + [[*alphas, 0.0] for alphas in dims.pnd]
    sizes = {
        ConeKind.SOC: dims.soc,
        ConeKind.SVEC_PSD: [order * (order + 1) // 2 for order in dims.psd],
        ConeKind.EXP: [3] * dims.exp,
        ConeKind.POWER: [len(weights) for weights in powers],
    }
    kinds = as_indices(np.repeat(list(sizes), [len(group) for group in sizes.values()]))
    starts = starts_of(np.concatenate(list(sizes.values())))
    members, tops = np.arange(first_row, len(b), dtype=np.int32), starts[:-1][kinds == ConeKind.EXP]
    members[tops] += 2  # CVXPY writes an exponential cone the other way round.
    members[tops + 2] -= 2
    weights = np.concatenate([np.zeros(len(members) - sum(sizes[ConeKind.POWER])), *powers])
    return Cones(kinds, starts, members, b[members], weights)


def _register(solver: IPSOLVE) -> None:
    """CVXPY looks a solver up by name for `solver_path` and `cp.perspective`. Its default solver stays as it was."""
    defines.SOLVER_MAP_CONIC[solver.name()] = solver
    for names in (defines.CONIC_SOLVERS, defines.INSTALLED_SOLVERS, defines.INSTALLED_CONIC_SOLVERS):
        if solver.name() not in names:
            names.append(solver.name())


_register(IPSOLVE())
