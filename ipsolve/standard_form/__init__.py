"""The form that the methods work in, and the way to it from a Problem and back."""

from ipsolve.standard_form.form import Iterate, StandardForm
from ipsolve.standard_form.lowering import lower

__all__ = ["Iterate", "StandardForm", "lower"]
