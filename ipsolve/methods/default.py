"""The two predictor-corrector methods, and the choice between them."""

from dataclasses import dataclass, field
from functools import partial

from ipsolve.errors import OptionError
from ipsolve.kkt.choice import kkt_solver
from ipsolve.methods.homogeneous import HomogeneousMethod
from ipsolve.methods.infeasible import InfeasibleMethod
from ipsolve.methods.method import Method
from ipsolve.methods.path_following import PathFollower
from ipsolve.methods.rules import rules_for
from ipsolve.problem import Problem
from ipsolve.run import Run
from ipsolve.standard_form import lower
from ipsolve.status import Status


@dataclass(frozen=True)
class Parameters:
    correctors: int = field(
        default=-1,
        metadata={"help": "most centrality correctors an iteration; -1 for as many as a factorisation pays for"},
    )

    def __post_init__(self) -> None:
        if self.correctors < -1:
            raise OptionError(f"correctors must be -1 or more, not {self.correctors}")


def _in_turn(methods: tuple[type[PathFollower], ...], problem: Problem, run: Run, parameters: Parameters) -> Status:
    """Run each method until one does not stall. They share the standard form and the analysis of its matrix."""
    form = lower(problem, run.options.thread_count, run.poll)
    kkt = kkt_solver(form, run.options.thread_count, run.poll)
    rules = rules_for(problem, form, kkt)
    if parameters.correctors >= 0:
        rules.correctors = parameters.correctors
    if len(methods) > 1 and rules.embed_first:
        methods = methods[::-1]
    claim = None
    for method in methods:
        follower = method(form, kkt, rules, run, last_resort=method is methods[-1])
        if (status := follower.follow_path()) is not Status.STALLED:
            return status
        claim = follower.progress.suspected_claim or claim
    if claim is None or HomogeneousMethod not in methods:
        return status
    # A ray has to outgrow the data that it does not depend on, and rounding may stop it. So leave that data out.
    run.best()
    bare = form.without_objective() if claim is Status.PRIMAL_INFEASIBLE else form.without_right_hand_sides()
    return HomogeneousMethod(bare, kkt, rules_for(problem, bare, kkt), run, last_resort=True).follow_path()


METHODS = {
    name: Method(name, summary, Parameters, partial(_in_turn, methods))
    for name, summary, methods in (
        (
            "auto",
            "whichever of the next two suits the cones, then the other if it stalls",
            (InfeasibleMethod, HomogeneousMethod),
        ),
        ("infeasible", "Mehrotra's predictor-corrector from an infeasible start", (InfeasibleMethod,)),
        ("homogeneous", "predictor-corrector on the homogeneous embedding, for certificates", (HomogeneousMethod,)),
    )
}
