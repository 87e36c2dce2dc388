import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "recipes.md").read_text()
RECIPES = re.findall(r"## (.*?)\n.*?```sh\n(.*?)```\n```\n(.*?)```", PAGE, re.DOTALL)


def test_no_recipe_is_left_out():
    assert len(RECIPES) == PAGE.count("```sh") > 0


@pytest.mark.parametrize(("title", "script", "output"), RECIPES, ids=[recipe[0] for recipe in RECIPES])
def test_recipe(title, script, output, tmp_path):
    for tool in ("sh", "jq", "make"):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    environment = {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"], "MAKEFLAGS": ""}
    finished = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | environment, capture_output=True)
    assert (finished.stdout.decode(), finished.stderr, finished.returncode) == (output, b"", 0)
