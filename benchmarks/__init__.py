"""ipsolve beside its peers, on Linux. Run `python -m benchmarks --help` from the root of the repository."""
