"""What a user may set in the predictor-corrector methods."""

from dataclasses import dataclass

from ipsolve.base.settings import Checked, choice, number, switch
from ipsolve.kkt.base import Regularisation
from ipsolve.kkt.newton import Refinement
from ipsolve.methods.predictor_corrector.step_rules.vector import StepLengths
from ipsolve.methods.predictor_corrector.termination import Limits
from ipsolve.standard_form.equilibration import Equilibration


@dataclass(frozen=True)
class Parameters(Checked):
    correctors: int = number(-1, "most centrality correctors an iteration; -1 lets their cost decide", above=-2)
    rescalings: int = number(3, "most fresh starts in the units that a stalled iterate suggests", above=-1)
    polish: bool = switch(True, "end an LP or a QP exactly on its active bounds")
    single_precision: bool = switch(True, "in the products of a large factor, while refinement is cheap")
    reduce: bool = switch(True, "resolve a small ill-posed problem by facial reduction")
    first_order: str = choice("what auto tries first on large matrices", "auto", "none", "low-rank", "admm")
    kkt: str = choice("the matrix that semidefinite blocks are factored in", "auto", "dense", "sparse")
    termination: Limits = Limits()
    step: StepLengths = StepLengths()
    regularisation: Regularisation = Regularisation()
    refinement: Refinement = Refinement()
    equilibration: Equilibration = Equilibration()
