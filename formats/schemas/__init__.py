"""JSON Schemas of the result and of the log, for `importlib.resources`."""
