"""The Newton systems of the standard form."""
