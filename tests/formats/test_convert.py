"""The convert command, and output that is whole or absent."""

import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import ipsolve
from ipsolve.cli import main
from ipsolve.formats.atomic import atomic_output

INSTANCES = Path(__file__).parents[2] / "instances"
RANGED = "min\n x\nst\n band: 1 <= x <= 2\ngeneral\n x\nend\n"


def convert(*arguments, stdin=None):
    return CliRunner().invoke(main, ["convert", *map(str, arguments)], input=stdin)


@pytest.mark.parametrize(
    ("name", "magic"),
    [("a.LP", b"\\Prob"), ("a.cbf.gz", b"\x1f\x8b"), ("a.dat-s.bz2", b"BZh"), ("a.dat.xz", b"\xfd7z")],
)
def test_the_extension_gives_format_and_compression(name, magic, tmp_path):
    run = convert(INSTANCES / "blend.mps", tmp_path / name)
    assert (run.exit_code, run.stdout) == (0, "")
    assert (tmp_path / name).read_bytes().startswith(magic)
    back = ipsolve.read(tmp_path / name)
    assert (back.c.tolist(), back.warnings) == ([2, 4], ())


def test_in_a_pipe_the_problem_goes_to_standard_output_and_the_notes_do_not():
    run = convert("-", "-", "--to", "lp", stdin=RANGED)
    assert " band_lo: + x >= 1\n band_up: + x <= 2\n" in run.stdout and "Generals" in run.stdout
    assert run.stderr == "warning: row 'band' is split into 'band_lo' and 'band_up'\n"


def test_the_options_change_the_problem():
    run = convert("-", "-", "--to", "lp", "--relax", "--maximize", "-q", stdin=RANGED)
    assert "Maximize" in run.stdout and "Generals" not in run.stdout and not run.stderr


def test_mistakes_leave_every_file_as_it_was(tmp_path):
    model, old = tmp_path / "a.cbf", tmp_path / "old.lp"
    model.write_bytes((INSTANCES / "entropy.cbf").read_bytes())
    old.write_text("precious")
    targets = (model, "-", tmp_path / "a.xls", tmp_path / "absent" / "a.lp", old)
    assert [convert(model, target).exit_code for target in targets] == [2, 2, 2, 2, 3]
    assert set(tmp_path.iterdir()) == {model, old}
    assert old.read_text() == "precious" and model.read_bytes() == (INSTANCES / "entropy.cbf").read_bytes()


@pytest.mark.parametrize("nameless_drafts", [True, False])
def test_an_output_is_replaced_whole_or_not_at_all(nameless_drafts, tmp_path, monkeypatch):
    if not nameless_drafts:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    with pytest.raises(KeyboardInterrupt), atomic_output(link, "w") as file:
        file.write("half")
        raise KeyboardInterrupt
    assert target.read_text() == "old"
    with atomic_output(link, "w") as file:
        file.write("new")
    assert (target.read_text(), target.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)
    assert set(tmp_path.iterdir()) == {target, link}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
def test_a_full_device_is_named():
    with pytest.raises(OSError, match=r"No space left.*/dev/full"):
        ipsolve.write(ipsolve.read(INSTANCES / "diet.mps"), "/dev/full", "lp")
