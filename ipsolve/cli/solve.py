"""`ipsolve solve`."""

import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ipsolve.base.errors import OptionError
from ipsolve.base.options import Options, Record
from ipsolve.cli import options
from ipsolve.cli.answers import VECTOR_FIELDS, field_paths, show_fields, show_result
from ipsolve.cli.exits import EXIT_CODES, OUTPUT_FAILED, PIPE_CLOSED, cannot_write
from ipsolve.cli.outputs import STANDARD_OUTPUT, check_outputs, write_output
from ipsolve.cli.terminal import complain, is_watched, warn
from ipsolve.cli.watching import LiveTable, LogFile
from ipsolve.formats.logs import log_format_of
from ipsolve.formats.recognition import format_by_name
from ipsolve.formats.report import require_extra, solve_report
from ipsolve.formats.solutions import obstacle_to, solution_bytes, solution_format_of
from ipsolve.formats.solutions.failure import diagnosis, failure_document

if TYPE_CHECKING:
    from ipsolve.problem import Problem
    from ipsolve.result import Result

EXAMPLES = """\b
Examples:
  ipsolve diet.mps -o diet.sol --log diet.log
  ipsolve diet.mps --print objective --print duals.energy
  ipsolve diet.mps --json | jq .variables
  gunzip -c model.lp.gz | ipsolve - --relax --time-limit 60

\b
Exit codes:
  0 optimal          3 input error      11 dual infeasible   14 stalled
  1 internal error   4 output failed    12 almost optimal   130 interrupted
  2 wrong usage     10 infeasible       13 limit reached    141 pipe closed
"""


@dataclass(frozen=True)
class Outputs:
    """Where the user wants the answer. The fields are the command's options."""

    as_json: bool
    fields: tuple[str, ...]
    solutions: tuple[str, ...]
    solution_formats: tuple[str, ...]
    log: str | None
    log_format: str | None
    report: str | None
    quiet: bool
    verbose: bool

    @property
    def paths(self) -> tuple[str | None, ...]:
        return (*self.solutions, self.log, self.report)

    @property
    def standard_output_users(self) -> int:
        return self.as_json + bool(self.fields) + sum(path in STANDARD_OUTPUT for path in self.paths)


@click.command("solve", epilog=EXAMPLES)
@click.argument("file", type=options.INPUT_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print the whole result as one JSON object.")
@click.option(
    "--print",
    "fields",
    multiple=True,
    metavar="FIELD",
    help="Print one bare value: status, objective, a variable's name, duals.ROW, ... May repeat.",
)
@click.option(
    "-o",
    "--output",
    "solutions",
    multiple=True,
    type=options.OUTPUT_PATH,
    help="Write the solution; - is standard output. May repeat.",
)
@click.option(
    "--solution-format",
    "solution_formats",
    multiple=True,
    type=options.SOLUTION_FORMAT,
    help="The format of every -o, or of each in turn.  [default: by extension]",
)
@click.option("--log", type=options.OUTPUT_PATH, help="Write the iteration log as it grows.")
@click.option("--log-format", type=options.LOG_FORMAT, help="The log's format.  [default: by extension, else text]")
@click.option("--report", type=options.OUTPUT_PATH, metavar="FILE.html", help="Write plots (the report extra).")
@click.option("-q", "--quiet", is_flag=True, help="Show no iteration table.")
@click.option("-v", "--verbose", is_flag=True, help="Show every iteration, in a pipe too, and every variable and row.")
@options.format_option
@options.solving_options
@options.method_options
def command(file: str, format: str | None, **settings: Any) -> None:
    """Solve the problem in FILE: MPS, LP, SDPA or CBF, plain or compressed. - is standard input.

    The result goes to standard output. The iteration table, on a terminal, and warnings go to standard error.
    """
    outputs = Outputs(**{name: settings.pop(name) for name in Outputs.__annotations__})
    options.check_settings(settings)
    if file == settings["start"] == "-":
        raise OptionError("only one of the problem and the start can be standard input")
    _check(outputs, file, settings["start"])
    try:
        result, deliveries = _solve(file, format, settings, outputs)
    except (OptionError, OSError):
        raise
    except (Exception, KeyboardInterrupt) as error:  # A script still gets the one object that it waits for.
        _show_document(failure_document(file, *diagnosis(error)), outputs, None)
        raise
    failures = [_attempt(delivery) for delivery in deliveries]  # before printing, which a closed pipe cuts short
    _show(result, outputs)
    sys.exit(next(filter(None, failures), EXIT_CODES[result.status]))


def _check(outputs: Outputs, file: str, start: str | None) -> None:
    if outputs.standard_output_users > 1:
        raise OptionError("only one of --json, --print and an output named - can have standard output")
    if len(outputs.solution_formats) not in (0, min(1, len(outputs.solutions)), len(outputs.solutions)):
        raise OptionError("--solution-format goes with -o: give it once, or once for each -o")
    if outputs.log_format and outputs.log is None:
        raise OptionError("--log-format goes with --log")
    check_outputs(outputs.paths, [file])
    if start is not None:  # Only a newer solution may take its place.
        check_outputs([outputs.log, outputs.report], [start])
    for path in () if outputs.solution_formats else outputs.solutions:
        if path.lower().endswith((".html", ".htm")):
            warn([f"{path} gets the solution as plain text; --report writes a web page"])
        elif format_by_name(path) not in (None, "sdpa-dense"):
            warn([f"{path} gets the solution, not the problem; `ipsolve convert` writes that"])
    if outputs.report:
        require_extra()


def _solve(
    file: str, format: str | None, settings: dict[str, Any], outputs: Outputs
) -> tuple["Result", list[Callable[[], None]]]:
    """The result, and for each output what writes it. Whatever the problem rules out is refused before the solve."""
    if "numpy" not in sys.modules and "OPENBLAS_NUM_THREADS" not in os.environ:
        # A solve runs BLAS on threads of its own, so OpenBLAS need not start any. That is no limit of the user's.
        os.environ["OPENBLAS_NUM_THREADS"], settings["threads"] = "1", Options(**settings).thread_count
    from ipsolve.api.solve import solve
    from ipsolve.formats.reading import read

    started = time.perf_counter()
    problem = read(file, format=format)
    reading = time.perf_counter() - started
    warn(problem.warnings)
    field_paths(outputs.fields, problem)
    solutions = _solution_files(outputs, problem)
    settings["vertex"] |= any(format == "bas" for _, format in solutions)
    if settings["start"] is not None:
        from ipsolve.formats.solutions.start import read_start

        settings["start"] = read_start(settings["start"], problem)
    watchers = _watchers(outputs, problem)

    def tell_watchers(record: Record) -> None:
        for watcher in watchers:
            watcher.add(record)

    result = solve(problem, **settings, callback=tell_watchers if watchers else None)
    result = replace(result, seconds={"read": reading} | result.seconds)
    deliveries: list[Callable[[], None]] = [partial(watcher.finish, result) for watcher in watchers]
    deliveries.append(partial(warn, [warning for warning in result.warnings if warning not in problem.warnings]))
    deliveries += [partial(_write_solution, result, path, format) for path, format in solutions]
    if page := outputs.report:
        deliveries.append(lambda: write_output(page, solve_report(result).encode()))
    return result, deliveries


def _solution_files(outputs: Outputs, problem: "Problem") -> list[tuple[str, str]]:
    formats: Sequence[str] = outputs.solution_formats * len(outputs.solutions)
    formats = formats or [solution_format_of(path, problem) for path in outputs.solutions]
    for format in set(formats):
        if obstacle := obstacle_to(format, problem):
            raise OptionError(obstacle)
    return list(zip(outputs.solutions, formats, strict=False))


def _watchers(outputs: Outputs, problem: "Problem") -> list[LiveTable | LogFile]:
    watchers: list[LiveTable | LogFile] = []
    if not outputs.quiet and outputs.log not in STANDARD_OUTPUT and (outputs.verbose or is_watched()):
        watchers.append(LiveTable(problem, outputs.verbose))
    if outputs.log is not None:
        watchers.append(LogFile(problem, outputs.log, outputs.log_format or log_format_of(outputs.log)))
    return watchers


def _write_solution(result: "Result", path: str, format: str) -> None:
    content = solution_bytes(result, format, lambda warning: warn([f"{path}: {warning}"]))
    if content is None:
        if is_stale := path not in STANDARD_OUTPUT and os.path.isfile(path):  # It would pass for this solve's.
            os.unlink(path)
        fate = "is removed" if is_stale else "was not written"
        warn([f"{path} {fate}: the result has no {'basis' if format == 'bas' else 'point'}"])
    else:
        write_output(path, content)


def _attempt(delivery: Callable[[], None]) -> int | None:
    """The exit code of a failure. One output that fails must not cost the others."""
    try:
        delivery()
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as error:
        complain(cannot_write(error))
        return OUTPUT_FAILED
    return None


def _show(result: "Result", outputs: Outputs) -> None:
    if outputs.as_json or outputs.fields:
        from ipsolve.formats.solutions.json_result import document, summary

        paths = field_paths(outputs.fields, result.problem)
        needs_vectors = outputs.as_json or any(path[0] in VECTOR_FIELDS for path in paths)
        _show_document((document if needs_vectors else summary)(result), outputs, result.problem)
    elif not outputs.standard_output_users:
        show_result(result, outputs.verbose)


def _show_document(document: dict[str, Any], outputs: Outputs, problem: "Problem | None") -> None:
    if outputs.as_json:
        click.echo(json.dumps(document, allow_nan=False))
    show_fields(document, field_paths(outputs.fields, problem))
