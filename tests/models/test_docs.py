import re
from pathlib import Path

import pytest

from ipsolve import models

PAGE = (Path(__file__).parents[2] / "docs/applications.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_prints_what_its_comments_say(example, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*  # (.*)", example)


def test_every_public_name_is_documented():
    assert [name for name in [*models.__all__, *models.sets.__all__] if name not in PAGE] == []
