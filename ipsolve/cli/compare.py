"""`ipsolve compare`: one problem, every method that takes it, one table."""

import json
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ipsolve.base.errors import OptionError
from ipsolve.base.method_names import shown_name
from ipsolve.base.status import Status
from ipsolve.cli.exits import EXIT_CODES
from ipsolve.cli.options import INPUT_PATH, OUTPUT_PATH, check_settings, format_option, solving_options
from ipsolve.cli.outputs import check_outputs, write_output
from ipsolve.cli.terminal import is_watched, say, say_table, warn
from ipsolve.formats.report import comparison_report, require_extra
from ipsolve.methods.registry import ACCEPTED_NAMES, METHOD_NAMES

if TYPE_CHECKING:
    from ipsolve.problem import Problem
    from ipsolve.result import Result

HEADING = ("method", "status", "objective", "iterations", "primal", "dual", "gap", "seconds")

EXAMPLES = """\b
Examples:
  ipsolve compare diet.mps
  ipsolve compare diet.mps --method barrier --method long-step --report diet.html"""


@click.command("compare", epilog=EXAMPLES)
@click.argument("file", type=INPUT_PATH)
@click.option(
    "--method",
    "names",
    multiple=True,
    type=click.Choice(ACCEPTED_NAMES),
    metavar="NAME",
    help="A method to run. May repeat.  [default: all that apply]",
)
@click.option("--report", type=OUTPUT_PATH, metavar="FILE.html", help="Plot their convergence (the report extra).")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON result for each method, one a line.")
@format_option
@solving_options
def command(
    file: str, names: Sequence[str], report: str | None, as_json: bool, format: str | None, **settings: Any
) -> None:
    """Run the methods that apply, and show one table.

    The limits hold for each method separately. The exit code is 0 if any method reaches a verdict.
    """
    from ipsolve.formats.reading import read
    from ipsolve.formats.solutions.json_result import summary

    check_settings(settings)
    check_outputs([report], [file])
    if report is not None:
        require_extra()
    problem = read(file, format=format)
    warn(problem.warnings)
    results = list(_results(problem, names, settings))

    if as_json:
        for result in results:
            click.echo(json.dumps(summary(result), allow_nan=False))
    else:
        say_table(HEADING, map(_row, results), "<<>>>>>>")
    if report is not None:
        write_output(report, comparison_report(results).encode())
    statuses = [result.status for result in results]
    if Status.INTERRUPTED in statuses or not any(status.is_verdict for status in statuses):
        sys.exit(max(EXIT_CODES[status] for status in statuses))


def _results(problem: "Problem", names: Sequence[str], settings: dict[str, Any]) -> Iterator["Result"]:
    """A method that was asked for by name must fit. Of the others, those that do not are skipped."""
    from ipsolve.api.solve import solve

    for name in dict.fromkeys(names) or [name for name in METHOD_NAMES if name != "auto"]:
        if is_watched():
            say(f"running {shown_name(name)}", err=True, dim=True)
        try:
            result = solve(problem, method=name, **settings)
        except OptionError as objection:
            if names:
                raise
            say(f"{shown_name(name)} skipped: {objection}", err=True)
            continue
        yield result
        if result.status is Status.INTERRUPTED:
            return
        if result.method == "presolve":
            warn(["presolve alone decides this problem; give --no-presolve to see the methods at work"])
            return


def _row(result: "Result") -> list[str]:
    errors = result.residuals
    misses = [f"{error:.0e}" for error in (errors.primal, errors.dual, errors.gap)] if errors else ["-"] * 3
    objective = "-" if result.objective is None else f"{result.objective:.9g}"
    seconds = f"{result.seconds['solve']:.3f}"
    return [shown_name(result.method), result.status, objective, str(result.iterations), *misses, seconds]
