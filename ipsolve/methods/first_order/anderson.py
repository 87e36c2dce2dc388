"""Anderson's (1965) acceleration of an iteration: the next point combines the last few, to cancel their steps.

Where they do not cancel, the iteration is drifting along a line, as while an eigenvalue creeps towards zero. The step
that is left is then lengthened, as in the line search of Giselsson, Fält and Boyd (2016).
"""

import numpy as np

from ipsolve.base.arrays import Vector

MEMORY = 10
DAMPING = 1e-8  # of the least-squares problem, which is nearly singular by its nature
ALLOWED_RISE = 2.0  # of the step, after an extrapolation
DRIFT = 0.2  # Cancelling less than this share of the squared step is a sign of drift,
LONGEST_STRIDE = 1e4  # and doubles the stride, up to so many steps. Without a solution the drift never ends.


class Anderson:
    def __init__(self, size: int) -> None:
        self._images, self._steps = np.empty((2, MEMORY, size))  # as differences of successive ones
        self._gram = np.empty((MEMORY, MEMORY))
        self.restart()

    def restart(self) -> None:
        self._count, self._stride = 0, 1.0
        self._last: tuple[Vector, Vector, float] | None = None

    def next(self, point: Vector, image: Vector) -> Vector:
        step = image - point
        length, last = float(np.sqrt(step @ step)), self._last
        if last is not None and self._count and not length <= ALLOWED_RISE * last[2]:
            self.restart()
            return last[0]
        self._last = image, step, length
        if last is None:
            return image
        place, self._count = self._count % MEMORY, self._count + 1
        used = min(self._count, MEMORY)
        np.subtract(image, last[0], out=self._images[place])
        np.subtract(step, last[1], out=self._steps[place])
        self._gram[place, :used] = self._gram[:used, place] = self._steps[:used] @ self._steps[place]
        gram = self._gram[:used, :used]
        damped = gram + np.diag(DAMPING * gram.diagonal() + np.finfo(float).tiny)
        weights = np.linalg.solve(damped, overlaps := self._steps[:used] @ step)
        self._stride = min(2 * self._stride, LONGEST_STRIDE) if weights @ overlaps < DRIFT * length**2 else 1.0
        move = -weights @ self._images[:used]
        if self._stride > 1:
            move += (self._stride - 1) * (step - weights @ self._steps[:used])
        # On a straight line the weights are rounding noise, and may lead far back.
        return image + move if move @ step > -LONGEST_STRIDE * length**2 else image + (self._stride - 1) * step
