import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cli.support import run, schema, strict_json
from jsonschema import validate
from pytest import approx

import ipsolve
from ipsolve.cli.watching import LogFile

pytestmark = pytest.mark.usefixtures("samples")

FIELDS = ["iteration", "primal_objective", "dual_objective", "primal_residual", "dual_residual", "gap", "step"]


def logged(name, *options):
    iterations = int(run("bowl.lp", "--log", name, "--print", "iterations", *options).stdout)
    return iterations, Path(name).read_text()


def test_the_text_log_has_sizes_a_line_an_iteration_and_the_verdict():
    iterations, text = logged("run.txt")
    lines = text.splitlines()
    rows = [line.split() for line in lines if line[:4].strip().isdigit()]
    assert lines[0] == "bowl.lp: 2 variables, 1 row, 2 nonzeros, 2 quadratic terms"
    assert [int(row[0]) for row in rows] == list(range(iterations + 1))
    assert float(rows[-1][1]) == approx(2)
    assert lines[-1].startswith("optimal: objective ")


def test_the_formats_hold_the_same_records():
    document = strict_json(logged("run.json")[1])
    validate(document, schema("log"))
    lines = list(map(strict_json, logged("run.log", "--log-format", "jsonl")[1].splitlines()))
    rows = list(csv.DictReader(logged("run.csv")[1].splitlines()))
    assert list(rows[0])[: len(FIELDS)] == FIELDS
    assert len(rows) > 2
    for record, line, row in zip(document["records"], lines, rows, strict=True):
        assert [record[key] for key in FIELDS] == [line[key] for key in FIELDS]
        assert [record[key] for key in FIELDS] == [float(row[key]) if row[key] else None for key in FIELDS]


def test_a_record_is_in_the_file_as_its_iteration_ends():
    problem = ipsolve.read("bowl.lp")
    log, seen = LogFile(problem, "run.jsonl", "jsonl"), []

    def watch(record):
        log.add(record)
        seen.append(len(Path("run.jsonl").read_text().splitlines()))

    result = ipsolve.solve(problem, callback=watch)
    log.finish(result)
    assert seen == list(range(1, len(result.log) + 1))


@pytest.mark.parametrize("format", ["text", "csv", "jsonl", "json"])
def test_late_fields_are_kept_and_infinities_do_no_harm(format):
    result = ipsolve.solve(ipsolve.read("bowl.lp"))
    late = result.log[-1] | {"gap": np.inf, "step": np.nan, "potential": np.float32(-7.5)}
    result = replace(result, log=(*result.log, late))
    log = LogFile(result.problem, "run", format)
    for record in result.log:
        log.add(record)
    log.finish(result)
    text = Path("run").read_text()
    assert "potential" in text and "-7.5" in text
    assert "Infinity" not in text and "NaN" not in text
