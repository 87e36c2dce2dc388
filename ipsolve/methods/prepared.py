"""What the driver hands a method."""

from ipsolve.base.budget import Budget
from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.choice import kkt_solver
from ipsolve.problem.updates import have_same_entries, have_same_kinds_of_bounds, have_same_pattern
from ipsolve.reformulate.chain import Chain
from ipsolve.standard_form import StandardForm, to_standard_form
from ipsolve.standard_form.build import with_vectors_of
from ipsolve.standard_form.equilibration import Equilibration


class Prepared:
    """A minimisation with only the basic cones. The classic methods need no more, so the rest is built on first use.

    It takes over from an `earlier` one the analysis, if the pattern is the same; and the form's matrices and the last
    factors, if their values are too.
    """

    def __init__(self, chain: Chain, outline: dict[str, str] | None = None, earlier: "Prepared | None" = None) -> None:
        self._outline = {} if outline is None else outline
        self.chain, self.problem = chain, chain.problem
        self.has_factors = False  # from the end of an earlier solve
        self._form: StandardForm | None = None
        self._analysis: tuple[StandardForm, KktSolver] | None = None
        self._inherited: tuple[StandardForm, KktSolver] | None = None
        if earlier is not None:
            old, new = earlier.problem, self.problem
            if have_same_pattern(old, new) and have_same_kinds_of_bounds(old, new):
                self._inherited = earlier._analysis
            earlier.release()

    def form(self, budget: Budget, equilibration: Equilibration) -> StandardForm:
        if self._form is None:
            self._form = to_standard_form(self.problem, budget, equilibration)
        return self._form

    def analysis(self, budget: Budget, equilibration: Equilibration, kkt: str) -> tuple[StandardForm, KktSolver]:
        if self._analysis is None:
            if self._inherited is None:
                form = self.form(budget, equilibration)
                self._analysis = form, kkt_solver(form, budget, kkt)
            else:
                self._analysis, self._inherited = self._updated(*self._inherited, budget, equilibration), None
            self._outline["factor"] = self._analysis[1].description
        return self._analysis

    def release(self) -> None:
        """Free the form and its factors, before others are built."""
        self._form = self._analysis = self._inherited = None

    def _updated(
        self, form: StandardForm, kkt: KktSolver, budget: Budget, equilibration: Equilibration
    ) -> tuple[StandardForm, KktSolver]:
        old, new = form.mapping.problem, self.problem
        is_same = have_same_entries(old.A_csc, new.A_csc) and have_same_entries(old.P_csc, new.P_csc)
        if is_same and (kept := with_vectors_of(new, form)) is not None:
            self.has_factors = kkt.has_factors
            return kept, kkt
        form = self.form(budget, equilibration)
        return form, kkt if kkt.update_values(form) else kkt_solver(form, budget)
