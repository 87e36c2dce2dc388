"""The semidefinite cone: see docs/semidefinite.md."""

from ipsolve.cones.semidefinite.family import SemidefiniteCones

__all__ = ["SemidefiniteCones"]
