"""Which Newton solver a problem gets."""

from collections.abc import Callable

from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.factored import FactoredKkt, factored_families
from ipsolve.kkt.sparse import SparseKkt
from ipsolve.standard_form import StandardForm


def kkt_solver(form: StandardForm, threads: int, poll: Callable[[], None]) -> KktSolver:
    if len(form.slack_units) < form.cone.size:  # Only matrices have no units of their own.
        from ipsolve.kkt.dense import semidefinite_solver

        return semidefinite_solver(form, threads, poll)
    return (FactoredKkt if factored_families(form) else SparseKkt)(form, threads, poll)
