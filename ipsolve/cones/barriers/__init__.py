"""Self-concordant barriers of the cones, as functions that a method can evaluate and differentiate."""

from ipsolve.cones.barriers.base import Barrier, Sum
from ipsolve.cones.barriers.nonsymmetric import ExponentialBarrier, PowerBarrier
from ipsolve.cones.barriers.orthant import OrthantBarrier
from ipsolve.cones.barriers.second_order import SecondOrderBarrier
from ipsolve.cones.barriers.semidefinite import SemidefiniteBarrier

__all__ = [
    "Barrier",
    "ExponentialBarrier",
    "OrthantBarrier",
    "PowerBarrier",
    "SecondOrderBarrier",
    "SemidefiniteBarrier",
    "Sum",
]
