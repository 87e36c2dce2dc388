"""Write every file of some folders to each format that can hold it, read it back, and solve the smallest again.

python -m benchmarks.conversion FOLDER...
"""

import argparse
import io
import math
from collections import Counter
from pathlib import Path

import ipsolve
from ipsolve.formats.recognition import format_by_name

FORMATS = ("mps", "lp", "sdpa", "cbf")
VERDICTS = ("optimal", "primal_infeasible", "dual_infeasible")
AGREEMENT = 1e-5  # Two solves, each good to 1e-6, of problems that are scaled differently.
COLUMNS = ("read back", "inexpressible", "same answer", "no verdict", "another answer")


def converted(problem: ipsolve.Problem, format: str) -> ipsolve.Problem | None:
    file = io.BytesIO()
    try:
        ipsolve.write(problem, file, format)
    except ipsolve.InputError as refusal:
        if "cannot express" in str(refusal):
            return None
        raise
    file.seek(0)
    return ipsolve.read(file, format)


def agreement(original: ipsolve.Result, again: ipsolve.Result) -> str:
    if again.status not in VERDICTS:
        return "no verdict"
    same = again.status == original.status
    if same and again.objective is not None and original.objective is not None:
        sign = 1 if again.problem.maximize == original.problem.maximize else -1
        same = math.isclose(sign * again.objective, original.objective, rel_tol=AGREEMENT, abs_tol=AGREEMENT)
    return "same answer" if same else "another answer"


def try_file(path: Path, seconds: float | None) -> Counter[str]:
    """Without a time limit, nothing is solved. Nor is a conversion of a file that itself gets no verdict."""
    problem, tally = ipsolve.read(path), Counter[str]()
    original = ipsolve.solve(problem, relax=True, time_limit=seconds) if seconds else None
    for format in FORMATS:
        back = converted(problem, format)
        tally["inexpressible" if back is None else "read back"] += 1
        if back is not None and original is not None and original.status in VERDICTS:
            again = ipsolve.solve(back, relax=True, time_limit=seconds)
            tally[outcome := agreement(original, again)] += 1
            if outcome != "same answer":
                print(
                    f"{path.name} as {format}: {again.status} {again.objective}, not {original.objective}", flush=True
                )
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--smallest", type=int, default=20, help="how many files of each folder to solve")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each solve")
    options = parser.parse_args()
    for folder in options.folders:
        paths = sorted(
            (path for path in folder.iterdir() if format_by_name(path.name)), key=lambda path: path.stat().st_size
        )
        limits = [options.time_limit if rank < options.smallest else None for rank in range(len(paths))]
        tally = sum(map(try_file, paths, limits), Counter[str]())
        print(
            f"{folder.name}, {len(paths)} files:",
            ", ".join(f"{tally[column]} {column}" for column in COLUMNS),
            flush=True,
        )


if __name__ == "__main__":
    main()
