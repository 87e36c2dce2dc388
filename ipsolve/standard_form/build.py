"""From a Problem to the standard form."""

from math import sqrt

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.budget import NO_DEADLINE, Budget
from ipsolve.base.csc import Csc
from ipsolve.cones.product import ProductCone, Steps
from ipsolve.cones.registry import families_on
from ipsolve.cones.rows import ConeRows, Side
from ipsolve.problem import Problem
from ipsolve.reformulate.extension import with_matrix_entries_as_variables
from ipsolve.standard_form import slacks
from ipsolve.standard_form._equilibration import scaled_values
from ipsolve.standard_form._operators import ConeMap, SaddleMatrix
from ipsolve.standard_form.equilibration import Equilibration, equilibrate
from ipsolve.standard_form.form import StandardForm
from ipsolve.standard_form.mapping import Mapping

MAX_DRIFT = 1e3  # of the costs or the limits, before a form that is kept is scaled afresh


def to_standard_form(
    given: Problem,
    budget: Budget = NO_DEADLINE,
    equilibration: Equilibration = Equilibration(),
    primal_cones_only: bool = False,
) -> StandardForm:
    """The standard form of a minimisation that has only the basic cones.

    With `primal_cones_only` every cone lies on x, which gives the textbook form Ax = b, Bx + h in K.
    """
    problem = _widened(given, primal_cones_only)
    n, b = problem.variable_count, _right_hand_sides(problem)
    P, A = problem.P_csc, problem.A_csc
    scales = equilibrate(problem, b, equilibration)
    on_x = problem.lower, problem.upper, problem.variable_cones, problem.matrix_inequalities
    on_y = problem.row_lower, problem.row_upper, problem.row_cones, problem.matrix_variables
    x, y = (
        Side(True, 0, scales.primal, scales.factors[:n], *on_x),
        Side(False, n, scales.dual, scales.factors[n:], *on_y),
    )
    attached = [(*kind.attach(side, chosen, budget), side.on_x) for kind, side, chosen in families_on(x, y)]
    cone = ProductCone((family, is_on_x) for family, _, is_on_x in attached if family.size)
    cone_rows = [rows for family, rows, _ in attached if family.size]
    equation_units = np.concatenate((x.factors / y.scale, y.factors / x.scale))
    slack_units = np.concatenate([np.empty(0), *(rows.units for rows in cone_rows)])
    return StandardForm(
        x_count=n,
        M=SaddleMatrix(
            Csc(scaled_values(P, x.factors, x.factors, x.scale / y.scale), P.indices, P.indptr, n),
            Csc(scaled_values(A, y.factors, x.factors, 1.0), A.indices, A.indptr, len(b)),
        ),
        g=np.concatenate((problem.c, -b)) * equation_units,
        B=_cone_map(cone_rows, cone, n + len(b)),
        h=np.concatenate([np.empty(0), *(rows.h for rows in cone_rows)]),
        cone=cone,
        projected_origin=_projected_origin(problem, x),
        equation_units=equation_units,
        slack_units=slack_units,
        matrix_units=Steps(1 / x.scale, 1 / y.scale),
        objective_scale=x.scale * y.scale,
        constant=problem.constant,
        mapping=Mapping(given, x, y, cone, slack_units, [rows.places for rows in cone_rows]),
    )


def with_vectors_of(given: Problem, form: StandardForm) -> StandardForm | None:
    """The form of a problem that differs from this form's only in the values of costs, limits, bounds and offsets.

    None if they have drifted too far for its scale factors.
    """
    problem, old = _widened(given, False), form.mapping
    g = np.concatenate((problem.c, -_right_hand_sides(problem))) * form.equation_units
    x = old.x._replace(lower=problem.lower, upper=problem.upper, cones=problem.variable_cones)
    y = old.y._replace(lower=problem.row_lower, upper=problem.row_upper, cones=problem.row_cones)
    h, origin = form.h, form.projected_origin
    if x.lower is not old.x.lower or x.upper is not old.x.upper or x.cones is not old.x.cones:
        rows = [kind.attach(side, chosen, NO_DEADLINE)[1].h for kind, side, chosen in families_on(x, y)]
        h, origin = np.concatenate([np.empty(0), *rows]), _projected_origin(problem, x)
    first_sizes = form.first_sizes or _sizes(form.g, form.projected_origin, y.first)
    for before, after in zip(first_sizes, _sizes(g, origin, y.first), strict=True):
        if not before / MAX_DRIFT <= after <= before * MAX_DRIFT:
            return None
    mapping = Mapping(given, x, y, old.cone, old.units, old.places)
    changes = {"g": g, "h": h, "projected_origin": origin, "constant": problem.constant, "mapping": mapping}
    return form.changed(changes | {"first_sizes": first_sizes})


def _sizes(g: Vector, origin: Vector, n: int) -> tuple[float, float]:
    """Of the costs, and of what keeps the solution from zero."""
    return sqrt(g[:n].dot(g[:n])), sqrt(g[n:].dot(g[n:]) + origin.dot(origin))


def _widened(problem: Problem, primal_cones_only: bool) -> Problem:
    if primal_cones_only and problem.matrix_variables:
        problem = with_matrix_entries_as_variables(problem)
    rows = problem.row_lower != problem.row_upper if primal_cones_only else slacks.rows_that_need_slacks(problem)
    return slacks.with_fixed_variables_as_rows(slacks.with_slacks(problem, rows))


def _right_hand_sides(problem: Problem) -> Vector:
    b = np.where(problem.row_lower > -np.inf, problem.row_lower, problem.row_upper)
    b[problem.row_cones.members] = -problem.row_cones.offsets
    return b


def _projected_origin(problem: Problem, x: Side) -> Vector:
    projected_origin = np.zeros(problem.variable_count + problem.row_count)
    projected_origin[problem.variable_cones.members] = -problem.variable_cones.offsets
    own = projected_origin[: problem.variable_count]
    own[:] = np.minimum(np.maximum(own, problem.lower), problem.upper) / (x.scale * x.factors)
    return projected_origin


def _cone_map(cone_rows: list[ConeRows], cone: ProductCone, width: int) -> ConeMap:
    """The leading rows that each pick one unknown are kept apart, since their products are quicker."""
    picks = [(np.empty(0, np.int32), np.empty(0))]
    entries = [(np.empty(0, np.intp), np.empty(0, np.int32), np.empty(0))]
    matrices = []
    for own, (family, place, _) in zip(cone_rows, cone.parts, strict=True):
        if own.matrices:
            matrices.append(own.matrices(place.start))
        elif own.rows is None and len(entries) == 1:
            picks.append((own.unknowns, own.values))
        else:
            rows = np.arange(family.size) if own.rows is None else own.rows.astype(np.intp)
            entries.append((place.start + rows, own.unknowns, own.values))
    arrays = [np.concatenate(pieces) for parts in (picks, entries) for pieces in zip(*parts, strict=True)]
    picked, signs, rows, unknowns, values = arrays
    return ConeMap((cone.size, width), picked, signs, rows, unknowns, values, matrices)
