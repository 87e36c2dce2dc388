"""Reversible transforms of a problem, each beside its undo."""
