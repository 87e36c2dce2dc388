"""A module per method."""
