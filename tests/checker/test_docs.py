import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["checking.md", "explain.md", "python.md"])
def test_the_examples_run_as_written(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    path = ROOT / "docs" / page
    outcome = doctest.testfile(str(path), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed
    for command in re.findall(r"^ipsolve instances.*|^ipsolve check.*", path.read_text(encoding="utf-8"), re.MULTILINE):
        done = subprocess.run([sys.executable, "-m", *shlex.split(command)], capture_output=True, text=True)
        assert done.returncode == (10 if "infeasible" in command else 0), done.stderr
