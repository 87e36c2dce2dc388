"""Where the predictor-corrector methods begin."""

import numpy as np

from ipsolve.arrays import Vector
from ipsolve.cones.base import SymmetricFamily
from ipsolve.kkt.base import KktSolver, Regularisation
from ipsolve.standard_form import Iterate, StandardForm

LEAST_SQUARES = Regularisation(free=1e-6, equality=1e-8, covered=1e-10)  # No more is wanted than a rough fit.
OVERSHOOT = 1.5  # Mehrotra's: the shift into the cones, as a multiple of the worst violation
LEAST_MARGIN = 1e-2  # in units of the typical right-hand side or cost
FAR = 1e3  # A bound this many times further off than the fitted point is large must not set the scale.


def central_start(form: StandardForm, primal_size: float = 1.0, dual_size: float = 1.0) -> Iterate:
    """A multiple of the cones' central point, whatever the equations say."""
    s, z = form.cone.central_point()
    for _, slots, on_x in form.cone.parts:
        s[slots] *= primal_size if on_x else dual_size
        z[slots] *= dual_size if on_x else primal_size
    return fitted_to_slacks(form, Iterate(form.anchor.copy(), s, z))


def least_squares_start(form: StandardForm, kkt: KktSolver) -> Iterate:
    """Mehrotra's: the least solutions of the primal and the dual equations, shifted well into the cones."""
    centre, _ = form.cone.central_point()
    kkt.factor(form.cone.scaling(centre, centre).scalings, LEAST_SQUARES)
    on_x = np.zeros(form.cone.size, bool)
    for part in form.cone.parts:
        on_x[part.slots] = part.on_x
    u, primal, dual = _least_solutions(form, kkt, on_x)

    for v in (primal, dual):
        margins = [
            family.margin(v[slots]) for family, slots, _ in form.cone.parts if isinstance(family, SymmetricFamily)
        ]
        v += (max(0.0, -OVERSHOOT * min(margins, default=0.0)) + LEAST_MARGIN) * centre
    reach = FAR * max(np.abs(u[: form.x_count]).max(initial=0.0), 1.0)
    far = primal > reach + primal.min(initial=0.0).__abs__() + np.abs(dual).max(initial=0.0) * 0
    far[
        sum(
            part.family.size
            for part in form.cone.parts
            if part.family.size == part.family.degree and isinstance(part.family, SymmetricFamily)
        ) :
    ] = False
    near = np.where(far, 0.0, primal)
    product = float(near @ dual)
    if product > 0:
        primal_shift, dual_shift = product / (2 * (dual @ centre)), product / (2 * (near @ centre))
        primal += primal_shift * centre
        dual += dual_shift * centre
        if far.any():
            dual[far] = np.minimum(dual[far], 10 * (primal[~far] @ dual[~far]) / np.count_nonzero(~far) / primal[far])
    return fitted_to_slacks(form, Iterate(u, np.where(on_x, primal, dual), np.where(on_x, dual, primal)))


def _least_solutions(form: StandardForm, kkt: KktSolver, on_x: np.ndarray) -> tuple[Vector, Vector, Vector]:
    """u, and the primal and the dual member of each pair of s and z. The factors are those for Θ = I."""
    n, no_slack = form.x_count, np.zeros(form.cone.size)
    miss = form.g.copy()
    form.M.add_product(form.anchor, miss)
    miss[:n] = 0.0
    primal_fit = form.anchor - kkt.solve(miss)

    u = np.concatenate((primal_fit[:n], np.zeros(form.size - n)))
    miss = form.g.copy()
    form.M.add_product(u, miss)
    miss[n:] = 0.0
    dual_fit = -kkt.solve(form.B.adjoint(1.0, np.where(on_x, 0.0, form.h), 1.0, miss))
    u[n:] = dual_fit[n:]

    slacks = form.B.product(u, 1.0, form.h)
    multipliers = form.B.product(-np.concatenate((dual_fit[:n], primal_fit[n:])), 0.0, no_slack)
    return u, np.where(on_x, slacks, multipliers), np.where(on_x, multipliers, slacks)


def fitted_to_slacks(form: StandardForm, point: Iterate) -> Iterate:
    """Move each unknown that has a single slack onto it. The path is the same, but no bound is ever violated."""
    picked, count = form.B.picked, len(form.B.picked)
    single = np.bincount(np.concatenate((picked, form.B.unknowns)), minlength=form.size)[picked] == 1
    point.u[picked[single]] = (form.B.signs * (point.s[:count] - form.h[:count]))[single]
    return point
