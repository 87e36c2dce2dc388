"""Many problems at once, each in a worker process that may fail without harm to the rest.

    discovery -> run -> local or cluster -> worker (a handle) -> serve (the process) -> store

Only the worker processes import NumPy and the solver; only the batch's own process writes files.
"""
