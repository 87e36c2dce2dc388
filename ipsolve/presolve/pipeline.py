"""The rules that only make a problem easier, in their order."""

from ipsolve.presolve.folding import fold
from ipsolve.presolve.linear import reduce
from ipsolve.reformulate.chain import Chain


def presolved(chain: Chain) -> Chain:
    if chain.problem.has_matrices:
        from ipsolve.presolve.semidefinite import presolved_matrices

        chain = presolved_matrices(chain)
    return chain.then(fold, reduce)
