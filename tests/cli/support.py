"""Small problems with answers worked out by hand, and ways to run the program on them."""

import json
import subprocess
import sys
import time
from functools import cache
from importlib.resources import files
from pathlib import Path

import pytest
from click.testing import CliRunner
from jsonschema import Draft202012Validator

from ipsolve.cli import main

PROGRAM = (sys.executable, "-m", "ipsolve")

PROBLEMS = {
    # x = 3, y = 1; the duals are 2 on `cap` and 0 on `mix`, and x's reduced cost is 3.
    "plan.lp": "max\n 5 x + 2 y + 1\nst\n cap: x + y <= 4\n mix: x - y >= -4\nbounds\n x <= 3\nend\n",
    # x = y = 1, with dual 2.
    "bowl.lp": "min\n [ 2 x^2 + 2 y^2 ] / 2\nst\n sum: x + y >= 2\nend\n",
    "disc.lp": "max\n x + y\nst\n disc: [ x^2 + y^2 ] <= 2\nend\n",
    "clash.lp": "min\n x + y\nst\n low: x + y <= 1\n high: x + 2 y >= 4\n spare: x - y <= 9\nend\n",
    "open.lp": "max\n x + y\nst\n near: x - y <= 1\n far: 2 x - y >= -3\nend\n",
    "whole.lp": "max\n x\nst\n half: 2 x <= 3\ngeneral\n x\nend\n",
    "broken.mps": "NAME\nROWS\n N cost\nCOLUMNS\n x lost 1\nENDATA\n",
    # min x1 + x2 with [[x1, 1], [1, x2]] PSD, x1 ≥ 2 and x2 ≥ 0 in a diagonal block, and x1 ≥ 0: x = (2, 1/2).
    "blocks.dat-s": "2\n3\n2 -2 1\n1 1\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n1 2 1 1 1\n0 2 1 1 2\n2 2 2 2 1\n1 3 1 1 1\n",
    # [[x, 1], [1, -x]] is never PSD.
    "clash.dat-s": "1\n1\n2\n1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 -1\n",
    "open.dat-s": "1\n1\n2\n-1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n",
    # max -t with (t, u, v) in a second-order cone, u = 3 and v = 4.
    "norm.cbf": "VER\n3\nOBJSENSE\nMAX\nVAR\n3 1\nQ 3\nCON\n2 1\nL= 2\nOBJACOORD\n1\n0 -1\n"
    "ACOORD\n2\n0 1 1\n1 2 1\nBCOORD\n2\n0 -3\n1 -4\n",
    # min <[[2, 1], [1, 2]], X> with trace X = 1: the least eigenvalue.
    "eigen.cbf": "VER\n3\nOBJSENSE\nMIN\nPSDVAR\n1\n2\nCON\n1 1\nL= 1\nOBJFCOORD\n3\n0 0 0 2\n0 1 0 1\n0 1 1 2\n"
    "FCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\nBCOORD\n1\n0 -1\n",
    # (t, u) in a second-order cone with t = 1 and u = 2, maximising.
    "clash.cbf": "VER\n3\nOBJSENSE\nMAX\nVAR\n2 1\nQ 2\nCON\n2 1\nL= 2\nOBJACOORD\n1\n0 1\n"
    "ACOORD\n2\n0 0 1\n1 1 1\nBCOORD\n2\n0 -1\n1 -2\n",
}
OPTIMA = {"plan.lp": 18, "bowl.lp": 2, "disc.lp": 2, "blocks.dat-s": 2.5, "norm.cbf": -5, "eigen.cbf": 1}

# On `slow_problem` this takes many thousands of steps, as its theory says it must.
ENDLESS = ("--method", "short-step", "--no-presolve")


@pytest.fixture
def samples(tmp_path, monkeypatch):
    """The working directory is a fresh folder that holds PROBLEMS."""
    monkeypatch.chdir(tmp_path)
    for name, text in PROBLEMS.items():
        Path(name).write_text(text)
    return tmp_path


def run(*arguments, **options):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)


def start(*arguments, **options):
    """The program as a real process."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*PROGRAM, *map(str, arguments)], **streams | options)


def slow_problem(size=2000):
    """A chain of rows, as an LP file."""
    rows = "".join(f" r{j}: x{j} + 2 x{j + 1} >= {1 + j % 3}\n" for j in range(size - 1))
    bounds = "".join(f" x{j} <= 10\n" for j in range(size))
    return f"min\n {' + '.join(f'x{j}' for j in range(size))}\nst\n{rows}bounds\n{bounds}end\n"


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


@cache
def schema(name):
    document = json.loads((files("ipsolve.formats.schemas") / f"{name}.json").read_text())
    Draft202012Validator.check_schema(document)
    return document


def strict_json(text):
    return json.loads(text, parse_constant=lambda constant: pytest.fail(f"{constant} is not JSON"))


def valid_result(text):
    """A JSON result that meets its schema, and has no key that the schema leaves out."""
    result = strict_json(text)
    Draft202012Validator(schema("result") | {"additionalProperties": False}).validate(result)
    return result
