"""A module per cone; one object covers all the cones of its kind."""
