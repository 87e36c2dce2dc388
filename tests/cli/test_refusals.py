import csv
from pathlib import Path

import pytest
from cli.support import run

FOLDER = Path(__file__).parents[1] / "data" / "refusals"
REFUSALS = list(csv.DictReader((FOLDER / "reference.csv").read_text().splitlines()))


@pytest.mark.parametrize("refusal", REFUSALS, ids=lambda refusal: refusal["file"])
def test_each_refusal_exits_3_and_names_its_line(refusal):
    path = FOLDER / refusal["file"]
    finished = run(path)
    assert (finished.exit_code, finished.stdout) == (3, "")
    assert finished.stderr.splitlines()[-1].startswith(f"error: {path}:{refusal['line']}{':' * bool(refusal['line'])}")
