"""Sparse and dense symmetric factorisation. Knows nothing of optimisation."""
