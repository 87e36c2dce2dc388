"""Smooth convex problems that are given by Python functions."""

from ipsolve.smooth.interface import minimize

__all__ = ["minimize"]
