"""What only a real process shows: signals, pipes and terminals."""

import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from cli.support import ENDLESS, run, slow_problem, start, valid_result, wait_for

pty = pytest.importorskip("pty")
pytestmark = pytest.mark.usefixtures("samples")


def on_terminal(*arguments, stream, **environment):
    """What a terminal on one of the streams is sent."""
    ours, theirs = pty.openpty()
    variables = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    process = start(*arguments, env=variables | {"TERM": "xterm"} | environment, **{stream: theirs})
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    process.communicate()
    return shown.decode().replace("\r\n", "\n")


def test_a_terminal_gets_the_same_result_but_for_colour():
    shown = on_terminal("plan.lp", stream="stdout")
    assert "\x1b[" in shown
    assert re.sub("\x1b\\[[0-9;]*m", "", shown) == run("plan.lp").stdout


def test_a_terminal_gets_the_table_and_no_color_is_honoured():
    shown = on_terminal("bowl.lp", stream="stderr", NO_COLOR="1")
    assert "primal obj" in shown
    assert "\x1b" not in shown


def test_a_batch_on_a_terminal_has_a_bar_and_a_closing_table():
    shown = on_terminal("plan.lp", "clash.lp", "-j1", stream="stderr")
    assert "1/2" in shown
    assert re.search(r"primal_infeasible +1 ", shown)


def test_ctrl_c_still_writes_the_best_point():
    Path("slow.lp").write_text(slow_problem())
    process = start("slow.lp", *ENDLESS, "--log", "run.jsonl", "-o", "best.sol", "--json")
    wait_for(lambda: os.path.exists("run.jsonl") and os.path.getsize("run.jsonl") > 5000)
    process.send_signal(signal.SIGINT)
    printed, errors = process.communicate(timeout=60)
    result = valid_result(printed)
    assert (process.returncode, result["status"], errors) == (130, "interrupted", "")
    assert Path("best.sol").read_text().startswith(f"=obj= {result['objective']!r}\n")


def test_a_closed_pipe_ends_quietly_and_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    process = start("plan.lp", "-o", "-", "-o", "plan.sol", stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", 141)
    assert Path("plan.sol").read_text().startswith("=obj=")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_one_line():
    with open("/dev/full", "w") as full:
        process = start("plan.lp", stdout=full)
    assert process.communicate()[1] == "error: cannot write the output: No space left on device\n"
    assert process.returncode == 4


def test_an_input_that_comes_through_standard_input_is_not_overwritten():
    with open("plan.lp") as problem:
        process = start("-", "-o", "plan.lp", stdin=problem, stdout=subprocess.DEVNULL)
    assert "is an input" in process.communicate()[1]
