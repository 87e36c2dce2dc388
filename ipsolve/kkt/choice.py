"""Which Newton solver a problem gets."""

from collections.abc import Callable

from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.sparse import SparseKkt
from ipsolve.standard_form import StandardForm


def kkt_solver(form: StandardForm, threads: int, poll: Callable[[], None]) -> KktSolver:
    return SparseKkt(form, threads, poll)
