"""Whether a certificate proves that a problem, or its dual, is infeasible.

In floating point a certificate solves its system only nearly, and so does a near-ray of a feasible problem whose
solution is large. Two tests tell them apart. Neither changes when the certificate, the costs or the right-hand sides
are scaled.

Entry by entry: each residual is tiny beside the terms that cancelled to give it, and beside the fraction of the
value's own terms that does not cancel. A growing chain such as x₁ ≥ 1, x₂ ≥ 10x₁, … always fails here.

By norm bound: the residuals leave room for a feasible point only far beyond the size that the data suggests.
Multipliers that grow without end on redundant constraints hide any residual from the first test, and fail here.

Entries that ought to be zero, and are only tiny, fail the first test too. So copies with the smallest entries set to
zero are tried as well, which is safe because each copy must pass on its own.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ipsolve.base.arrays import Mask, Vector
from ipsolve.base.status import Status
from ipsolve.checker.membership import ROUNDING, SvecLayout, entrywise_cone_violations, has_svec
from ipsolve.checker.terms import require_fit, tangent_points
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.problem.quadratic_forms import QuadraticForms
from ipsolve.problem.rotation import rotate

if TYPE_CHECKING:  # These bring in SciPy, for which a solve without a certificate should not wait.
    from ipsolve.checker.alternatives import Alternative, Space

EPSILON = float(np.finfo(float).eps)
STRICTNESS = 100.0  # Calling a feasible problem infeasible is the worst mistake, so residuals count this much more.
HOPELESS = 1.0  # An error that no tolerance accepts.
CUTS = 6  # How many of the widest gaps between the sizes of the entries are tried as the line below which all is noise.
CONVINCING = 1e-10  # An error at which no further copy is tried.


@dataclass(frozen=True)
class CertificateAssessment:
    """The claim is confirmed when `error` is within the tolerance.

    `point` is the certificate alone, scaled to about one and, for an LP or a QP, without its noise.
    """

    error: float
    point: Point
    value: float = math.nan  # of `point`: the v in 0 ≥ v, or what a ray gains in the objective


def assess_certificate(problem: Problem, point: Point, claim: Status) -> CertificateAssessment:
    require_fit(problem, point)
    if claim not in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE):
        raise ValueError(f"a certificate proves primal_infeasible or dual_infeasible, not {claim}")
    is_ray = claim == Status.DUAL_INFEASIBLE
    if not is_ray and any(map(np.any, plain_contradictions(problem))):
        return CertificateAssessment(0.0, point)
    from ipsolve.checker.alternatives import farkas_system, ray_system

    with np.errstate(all="ignore"):
        point, rotation = _normalised(problem, point, is_ray), rotate(problem)
        seen = (problem, point) if rotation is None else (rotation.problem, rotation.forward(point))
        error, value, vector = _Trial((ray_system if is_ray else farkas_system)(*seen)).best()
    if problem.is_polyhedral:
        point = replace(point, x=vector) if is_ray else replace(point, y=vector)
    return CertificateAssessment(error, point, value)


def _normalised(problem: Problem, point: Point, is_ray: bool) -> Point:
    """The parts that make up the certificate, times a power of two so that no digit changes."""
    names = ("x", "matrix_values") if is_ray else ("y", "cone_duals", "matrix_duals")
    exponent = math.frexp(max(np.abs(getattr(point, name)).max(initial=0.0) for name in names))[1]
    parts = {name: np.ldexp(getattr(point, name), 1 - exponent) for name in names}
    if problem.quadratic_rows and not is_ray:
        parts["tangents"] = tangent_points(QuadraticForms(problem), point)
    return replace(Point.zero(problem), **parts)


def plain_contradictions(problem: Problem) -> tuple[Mask, Mask]:
    """The rows and the variables that no value can satisfy: crossed bounds, or an empty row that excludes zero."""
    is_empty = np.ones(problem.row_count, bool)
    owners = problem.matrix_variables.owners
    is_empty[problem.A_csc.indices[problem.A_csc.data != 0]] = False
    is_empty[problem.quadratic_rows.rows] = is_empty[owners[owners >= 0]] = False
    excludes_zero = (problem.row_lower > 0) | (problem.row_upper < 0)
    rows = _crossed(problem.row_lower, problem.row_upper) | (is_empty & excludes_zero)
    return rows, _crossed(problem.lower, problem.upper)


def has_empty_interval(problem: Problem) -> bool:
    """Whether some limits cross, however slightly, or ask for an infinite value."""
    return bool(_empty(problem.lower, problem.upper).any() or _empty(problem.row_lower, problem.row_upper).any())


def _empty(lower: Vector, upper: Vector) -> Mask:
    return (lower > upper) | (lower == np.inf) | (upper == -np.inf)


def _crossed(lower: Vector, upper: Vector) -> Mask:
    return _empty(lower, upper + ROUNDING * np.abs(np.where(np.isfinite(upper), upper, 0.0)))


def _prices(space: "Space", vector: Vector) -> Vector:
    return np.where(vector > 0, space.lower, np.where(vector < 0, space.upper, 0.0))


class _Trial:
    def __init__(self, system: "Alternative") -> None:
        from ipsolve.checker.norm_bounds import NormBounds

        self.system = system
        self.magnitudes = abs(system.matrix)
        self.norm_bounds = NormBounds(system, self.magnitudes)

    def best(self) -> tuple[float, float, Vector]:
        """The error, value and entries of the best copy."""
        best = math.inf, math.nan, self.system.vector
        if np.isfinite(self.system.vector).all():
            for vector in self._copies():
                error, value = self._measure(vector, best[0])
                if error < best[0]:
                    best = error, value, vector
                if error <= CONVINCING:
                    break
        return best

    def _copies(self) -> Iterator[Vector]:
        source, vector = self.system.source, self.system.vector
        vector = np.where(np.isinf(_prices(source, vector)), 0.0, vector)
        yield vector
        weights = np.abs(vector) * self.norm_bounds.of_constraints()
        levels = np.sort(weights[weights > 0])
        for gap in np.argsort(levels[:-1] / levels[1:])[:CUTS]:
            yield self._without(vector, weights <= levels[gap])

    def _without(self, vector: Vector, is_noise: Mask) -> Vector:
        cones = self.system.source.cones
        if has_svec(cones):  # A matrix stays semidefinite if it loses whole rows.
            svec, members = SvecLayout(cones), cones.members
            is_noise[members[svec.places]] |= is_noise[members[svec.row_diagonals]]
            is_noise[members[svec.places]] |= is_noise[members[svec.column_diagonals]]
        return np.where(is_noise, 0.0, vector)

    def _measure(self, vector: Vector, to_beat: float) -> tuple[float, float]:
        source, target = self.system.source, self.system.image
        image, sizes = self.system.matrix @ vector, self.magnitudes @ np.abs(vector)
        terms, prices = vector * _prices(source, vector), _prices(target, image)
        # A bound so far away that it would ruin the proof alone is better left out.
        gain = np.maximum(terms, 0.0).sum() + np.maximum(image * prices, 0.0).sum()
        is_stray = image * prices < -gain
        prices[is_stray] = 0.0
        curvature = self.system.curvature(vector)
        value = float(terms.sum() + image @ prices - curvature)
        if not 0 < value < math.inf:
            return math.inf, value
        cancellation = (np.abs(terms).sum() + sizes @ np.abs(prices) + curvature) / value

        def error(residuals: Vector, blur: float, norm_bound: Vector) -> float:
            """`blur` is the relative doubt in the vector itself, which carries over to each entry of the image."""
            is_open = np.isinf(target.lower) | np.isinf(target.upper)
            doubts = np.where(is_open & (np.abs(image) <= blur * sizes), blur, 0.0)
            doubts[target.cones.members] = blur
            room = (residuals + doubts) * sizes
            by_norm = room[room != 0] @ norm_bound[room != 0] / value
            by_entry = max(residuals.max(initial=0.0), blur) * max(cancellation, STRICTNESS)
            return math.inf if math.isnan(by_norm + by_entry) else float(max(by_norm, by_entry))

        # The costlier measures can only raise the error, so they are spared where it is too large already.
        residuals, blur = np.where(is_stray, np.abs(image) / sizes, 0.0), EPSILON
        if (least := error(residuals, blur, np.zeros(len(image)))) >= min(to_beat, HOPELESS):
            return least, value
        if cones := target.cones:
            residuals[cones.members] = entrywise_cone_violations(
                cones, image[cones.members], sizes[cones.members]
            ).repeat(cones.sizes)
        if cones := source.cones:
            values = vector[cones.members]
            blur = entrywise_cone_violations(cones, values, np.abs(values)).max(initial=EPSILON)
        return error(residuals, blur, self.norm_bounds.of_unknowns(vector)), value
