"""How fast the readers are beside HiGHS's, and whether their time and memory are linear in the file.

python -m benchmarks.reading               one sparse LP of 12 MB or more in each format
python -m benchmarks.reading --linearity   files of about 20 MB and 200 MB
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import ipsolve
from benchmarks.markdown import table

ENTRIES_IN_A_COLUMN = 8
# The columns that make about a megabyte in each format.
COLUMNS_IN_A_MEGABYTE = {"mps": 3_400, "lp": 6_200, "dat-s": 4_000, "cbf": 5_800}
REPEATS = 3

# In a process of its own, so that the peak is the reader's. The first read only loads the code.
MEASURE = """
import re, sys, time, ipsolve
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
ipsolve.read(sys.argv[1])
before, start = peak(), time.process_time()
ipsolve.read(sys.argv[2])
print(time.process_time() - start, peak() - before)
"""


def sparse_lp(columns: int) -> ipsolve.Problem:
    """Entries in random rows, which is the worst order for a table of names, with numbers of up to five digits."""
    rng, rows, count = np.random.default_rng(0), columns // 2, columns * ENTRIES_IN_A_COLUMN
    places = rng.integers(0, rows, count), np.arange(count) // ENTRIES_IN_A_COLUMN
    A = sp.csc_array((rng.integers(-(10**5), 10**5, count) / 1000, places), shape=(rows, columns))
    return ipsolve.Problem(rng.integers(1, 1000, columns) / 10, A, row_lower=rng.integers(0, 100, rows), lower=0)


def sample(folder: Path, extension: str, megabytes: float) -> Path:
    path = folder / f"{megabytes}.{extension}"
    ipsolve.write(sparse_lp(int(megabytes * COLUMNS_IN_A_MEGABYTE[extension])), path)
    return path


def rate(read: Callable[[str], object], path: Path) -> float:
    """Megabytes in a second of processor time, at best."""
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        read(str(path))
        seconds.append(time.process_time() - start)
    return path.stat().st_size / 1e6 / min(seconds)


def read_with_highs(path: str) -> None:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(path) == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS could not read {path}")


def compare_speed(folder: Path) -> None:
    peer_rates, rows = {}, []
    for extension in COLUMNS_IN_A_MEGABYTE:
        path = sample(folder, extension, 13)
        if extension in ("mps", "lp"):
            peer_rates[extension] = rate(read_with_highs, path)
        ours, theirs = rate(ipsolve.read, path), peer_rates.get(extension, max(peer_rates.values()))
        rows.append((extension, *map(round, (path.stat().st_size / 1e6, ours, theirs)), f"{ours / theirs:.1f}"))
    print(table(("Format", "MB", "ipsolve MB/s", "HiGHS MB/s", "Ratio"), rows))
    print("\nHiGHS reads neither SDPA nor CBF; those rows are held against the faster of its two readers.")


def measure_growth(folder: Path) -> None:
    print("| Format | MB | Seconds | MB/s | Peak memory over file size |\n|---|---|---|---|---|")
    for extension in COLUMNS_IN_A_MEGABYTE:
        tiny = sample(folder, extension, 0.01)
        for megabytes in (20, 200):
            path = sample(folder, extension, megabytes)
            seconds, peak = map(float, subprocess.check_output([sys.executable, "-c", MEASURE, tiny, path]).split())
            size = path.stat().st_size / 1e6
            path.unlink()
            print(f"| {extension} | {size:.0f} | {seconds:.2f} | {size / seconds:.0f} | {peak / 1e6 / size:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--linearity", action="store_true", help="measure time and memory at two sizes (Linux)")
    measure = measure_growth if parser.parse_args().linearity else compare_speed
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder))


if __name__ == "__main__":
    main()
