"""`ipsolve batch`."""

import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ipsolve.base.errors import InputError, OptionError
from ipsolve.base.status import Status
from ipsolve.cli import options
from ipsolve.cli.exits import EXIT_CODES
from ipsolve.cli.outputs import STANDARD_OUTPUT, check_outputs, identity, write_output
from ipsolve.cli.terminal import complain, warn
from ipsolve.formats.recognition import EXTENSIONS
from ipsolve.formats.report import batch_report, require_extra

if TYPE_CHECKING:
    from ipsolve.batch.run import Outcomes
    from ipsolve.batch.store import Store
    from ipsolve.batch.tasks import Document, Recipe, Source

EXAMPLES = """\b
Examples:
  ipsolve batch models/ --summary summary.csv
  ipsolve batch models/ --out results/ --logs --time-limit 600 --memory-limit 8G --resume
  ipsolve batch models/ --json | jq -r 'select(.status != "optimal") | .file'
  ipsolve batch models/ --out results/ --scheduler tcp://head:8786
"""


def _bytes(ctx: click.Context, param: click.Parameter, size: str | None) -> int | None:
    if size is None:
        return None
    parts = re.fullmatch(r"(\d{1,15}(?:\.\d*)?) ?(?:([KMGT])I?)?B?", size.strip().upper())
    count = int(float(parts[1]) * 1024 ** " KMGT".index(parts[2] or " ")) if parts else 0
    if count < 2**20:
        raise click.BadParameter(f"{size!r} is not a size such as 500M or 4G")
    return count


@click.command("batch", epilog=EXAMPLES)
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=options.INPUT_PATH)
@click.option("-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Files at a time.  [default: one a core]")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON line for each file, without the vectors.")
@click.option("--out", type=click.Path(file_okay=False), metavar="DIR", help="Keep each result as DIR/PATH.json.")
@click.option("--logs", is_flag=True, help="Keep the iteration log beside each result.")
@click.option("--log-format", type=options.LOG_FORMAT, help="The format of those logs.  [default: text]")
@click.option(
    "--solution-format",
    "solution_formats",
    multiple=True,
    type=options.SOLUTION_FORMAT,
    help="Keep a solution file beside each result. May repeat.",
)
@click.option("--resume", is_flag=True, help="Keep the results in DIR whose input and options are unchanged.")
@click.option("--warm", is_flag=True, help="Solve the files in order, each from the result before it.")
@click.option("--summary", type=options.OUTPUT_PATH, metavar="FILE.csv", help="Write a table with a row for each file.")
@click.option("--report", type=options.OUTPUT_PATH, metavar="FILE.html", help="Write plots (the report extra).")
@click.option("--memory-limit", metavar="SIZE", callback=_bytes, help="Stop a file that needs more, such as 4G.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster with this scheduler.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress bar and no closing table.")
@click.option("-v", "--verbose", is_flag=True, help="Show the closing table in a pipe too.")
@options.format_option
@options.solving_options
@options.method_options
def command(
    paths: tuple[str, ...],
    jobs: int | None,
    as_json: bool,
    out: str | None,
    logs: bool,
    log_format: str | None,
    solution_formats: tuple[str, ...],
    resume: bool,
    warm: bool,
    summary: str | None,
    report: str | None,
    memory_limit: int | None,
    scheduler: str | None,
    quiet: bool,
    verbose: bool,
    format: str | None,
    **settings: Any,
) -> None:
    """Solve the files among the PATHs, and the problem files in and below the folders among them.

    A line is printed as each file ends: status, objective, iterations, seconds and file. A file that fails gets a
    result of its own, and the rest go on. Limits apply to each file. The exit code is 0 if every file was proved
    optimal, primal infeasible or dual infeasible, and otherwise the highest of the other files' codes.
    """
    from ipsolve.batch.run import run_batch
    from ipsolve.batch.tasks import ClusterLost, Recipe
    from ipsolve.cli.progress import BatchDisplay

    options.check_settings(settings)
    if out is None and (logs or log_format or solution_formats or resume):
        raise OptionError("--logs, --log-format, --solution-format and --resume need --out DIR")
    start = settings.pop("start")
    if start is not None and not os.path.isfile(start):
        raise InputError(f"{start}: a batch's start must be a file")
    if (warm and (jobs or 1) > 1) or (scheduler and (warm or start)):
        raise OptionError("--warm solves one file at a time, so it takes no -j; it and --start take no --scheduler")
    recipe = Recipe(
        start=start,
        warm=warm,
        settings=settings | ({"time_limit": None} if settings["time_limit"] == math.inf else {}),
        format=format,
        memory_limit=memory_limit,
        keep_vectors=out is not None,
        log_format=log_format or ("text" if logs else None),
        solution_formats=tuple(name for name in dict.fromkeys(solution_formats) if name != "json"),
    )
    sources = _sources(paths)
    store = None if out is None else _store(out, recipe, sources)
    _check_tables(summary, report, sources)
    results: dict[Source, Document] = {}
    try:
        with (
            closing(
                run_batch(sources, _solver(recipe, 1 if warm else jobs, scheduler), store, resume, warm)
            ) as outcomes,
            BatchDisplay(len(sources), as_json, quiet, verbose) as display,
        ):
            for source, outcome in outcomes:
                results[source] = outcome.summary
                display.add(outcome)
    except ClusterLost as error:
        complain(str(error))
        sys.exit(EXIT_CODES[Status.INTERNAL_ERROR])
    finally:  # However the batch ends, what is finished goes into the tables.
        _write_tables(summary, report, [results[source] for source in sources if source in results])
    sys.exit(exit_code(Status(result["status"]) for result in results.values()))


def exit_code(statuses: Iterable[Status]) -> int:
    return max((EXIT_CODES[status] for status in statuses if not status.is_verdict), default=0)


def _sources(paths: Sequence[str]) -> list["Source"]:
    from ipsolve.batch.discovery import discover

    if "-" in paths:
        raise OptionError("a batch reads files and folders, not standard input")
    if not (sources := discover(paths)):
        raise InputError(f"{', '.join(paths)}: found no file that ends in {', '.join(EXTENSIONS)}, compressed or not")
    return sources


def _store(folder: str, recipe: "Recipe", sources: Sequence["Source"]) -> "Store":
    from ipsolve.batch.store import Store

    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise OptionError(f"cannot write {folder}: {error.strerror}") from None
    check_outputs([os.path.join(folder, "result.json")])
    store, inputs = Store(folder, recipe), {identity(source.path) for source in sources}
    for path in (path for source in sources for path in store.paths(source) if identity(path) in inputs):
        raise OptionError(f"{path} is an input, and would be overwritten; name another folder")
    return store


def _check_tables(summary: str | None, report: str | None, sources: Sequence["Source"]) -> None:
    if summary in STANDARD_OUTPUT or report in STANDARD_OUTPUT:
        raise OptionError("standard output has a line for each file; give --summary and --report files of their own")
    check_outputs([summary, report], [source.path for source in sources])
    if report:
        require_extra()


def _solver(recipe: "Recipe", jobs: int | None, scheduler: str | None) -> Callable[[Sequence["Source"]], "Outcomes"]:
    if scheduler is None:
        from ipsolve.batch.local import solve_locally

        return partial(solve_locally, recipe=recipe, jobs=jobs)
    from ipsolve.batch.cluster import solve_on_cluster

    return partial(solve_on_cluster, recipe=recipe, jobs=jobs, address=scheduler, notify=lambda text: warn([text]))


def _write_tables(summary: str | None, report: str | None, results: Sequence["Document"]) -> None:
    if summary and results:
        from ipsolve.batch.summary import summary_csv

        write_output(summary, summary_csv(results).encode())
    if report and results:
        write_output(report, batch_report(results).encode())
