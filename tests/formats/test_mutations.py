"""A quick, seeded relative of `make fuzz`: a damaged file is refused, or is a problem that can be written again."""

import random
import re
from pathlib import Path

import pytest

from ipsolve import InputError

DIALECTS = Path(__file__).parents[1] / "data" / "dialects"
ODD_WORDS = b"0 1 3 -1 .5 1e19 1e20 -1e30 1e308 1e999 inf 2147483647 : [ ] * $ - <= \xe9 \xe2\x88\x92".split()
TRIALS = 150


def damaged(text, words, chance):
    parts = re.split(rb"(\s+)", text) if chance.random() < 0.7 else text.splitlines(keepends=True)
    for _ in range(chance.randint(1, 2)):
        parts[chance.randrange(len(parts))] = chance.choice([b"", *map(chance.choice, (parts, words, ODD_WORDS))])
    return b"".join(parts)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pattern", ["*ps_*", "lp_*", "sdpa_*", "cbf_*"])
def test_a_damaged_file_is_refused_or_survives_conversion(pattern, parse, written):
    samples = [(path.read_bytes(), path.suffix[1:]) for path in sorted(DIALECTS.glob(pattern))]
    words, chance, accepted = sorted({word for text, _ in samples for word in text.split()}), random.Random(0), 0
    for _ in range(TRIALS):
        (text, extension), format = chance.choice(samples), chance.choice(["mps", "lp", "sdpa", "cbf"])
        text = damaged(text, words, chance)
        try:
            again, _ = written(parse(text, extension), format)
        except InputError as refusal:
            assert str(refusal).startswith(f"model.{extension}:"), text
            continue
        assert parse(again, "txt").format == format, text
        accepted += 1
    assert 0 < accepted < TRIALS
