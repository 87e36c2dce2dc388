"""What one solve leaves to the next, of a problem that may have changed in between."""

from ipsolve.base.budget import Budget
from ipsolve.checker.solution import Checker
from ipsolve.methods.prepared import Prepared
from ipsolve.methods.run import Run
from ipsolve.problem import Problem
from ipsolve.problem.updates import have_same_entries, have_same_pattern
from ipsolve.reformulate.chain import Chain

WORTH_PRESOLVING = 0.8  # Presolve depends on every value, so it is repeated only if it left less than this fraction.


class Memory:
    def __init__(self) -> None:
        self.start: object = None  # for the next solve
        self.budget: Budget | None = None  # The kept factors poll it, so each solve renews this one.
        self.prepared: Prepared | None = None
        self.presolves = True
        self._checker: Checker | None = None
        self._convex: tuple[Problem, tuple[str, ...]] | None = None  # and the warnings about that

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Factors cannot be pickled or copied, and need not be."""
        return Memory, ()

    def lend(self, run: Run) -> None:
        """Give a run what still holds for its problem."""
        problem, earlier = run.problem, self._checker
        self.budget, run.keeps_factors = run.budget, True
        self._checker = run.checker
        if earlier is None or not have_same_pattern(earlier.original, problem):
            self.presolves = True
        elif have_same_entries(earlier.original.A_csc, problem.A_csc):
            run.checker.share_graph_with(earlier)

    def convexity_warnings(self, problem: Problem, budget: Budget) -> tuple[str, ...]:
        """Raises InputError unless the problem is convex."""
        from ipsolve.problem.convexity import require_convex

        known = self._convex
        if (
            known is None
            or problem.quadratic_rows  # Their limits matter too.
            or known[0].maximize != problem.maximize
            or not have_same_entries(known[0].P_csc, problem.P_csc)
        ):
            self._convex = known = problem, require_convex(problem, budget)
        return known[1]

    def weigh_presolve(self, whole: Chain, reduced: Chain) -> None:
        before, after = whole.problem, reduced.problem
        is_small = _size(after) < WORTH_PRESOLVING * _size(before)
        self.presolves = is_small or before.has_matrices or reduced.decided is not None


def _size(problem: Problem) -> int:
    return problem.variable_count + problem.row_count + problem.A_csc.nnz + problem.P_csc.nnz
