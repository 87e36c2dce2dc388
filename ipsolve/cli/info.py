"""`ipsolve info`."""

import json
from collections.abc import Iterator
from typing import Any

import click

from ipsolve.base.errors import InputError
from ipsolve.base.text import unicode_text
from ipsolve.cli.options import INPUT_PATH, format_option
from ipsolve.cli.terminal import say_table, warn
from ipsolve.formats.solutions.failure import diagnosis, failure_document

SCHEMA_VERSION = 1

EXAMPLES = """\b
Examples:
  ipsolve info diet.mps
  ipsolve info diet.mps --json | jq .rows.total
"""


@click.command("info", epilog=EXAMPLES)
@click.argument("file", type=INPUT_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@format_option
def command(file: str, as_json: bool, format: str | None) -> None:
    """Show the sizes, cones and coefficient ranges of a problem, and warn of what looks like a slip."""
    from ipsolve.formats.reading import read
    from ipsolve.problem.statistics import statistics, suspicions

    try:
        problem = read(file, format=format)
    except InputError as error:
        if as_json:
            click.echo(json.dumps(failure_document(file, *diagnosis(error))))
        raise
    facts = {"file": unicode_text(file), "name": unicode_text(problem.name), "format": problem.format} | statistics(
        problem
    )
    warnings = [*problem.warnings, *suspicions(problem)]
    if as_json:
        click.echo(json.dumps({"schema": SCHEMA_VERSION} | facts | {"warnings": list(map(unicode_text, warnings))}))
    else:
        say_table((), _fields(facts), "<<")
        warn(warnings)


def _fields(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "file", f"{facts['file']} ({facts['format']})"
    if facts["name"]:
        yield "name", facts["name"]
    yield "problem", f"{facts['kind']}, {facts['sense']}"
    for part in ("variables", "rows"):
        counts = dict(facts[part])
        total = counts.pop("total")
        yield part, f"{total} ({_listed(counts)})" if total else "0"
    yield "nonzeros", _listed({f"in the {part}": count for part, count in facts["nonzeros"].items()}) or "0"
    for number, (kind, cones) in enumerate(facts["cones"].items()):
        sizes = " to ".join(map(str, sorted({cones["smallest"], cones["largest"]})))
        measure = "order" if kind.startswith("matrix") else "size"
        yield "" if number else "cones", f"{_words(kind)}: {cones['count']}, of {measure} {sizes}"
    ranges = {part: span for part, span in facts["ranges"].items() if span}
    for number, (part, (least, greatest)) in enumerate(ranges.items()):
        yield "" if number else "ranges", f"{least:.1e} to {greatest:.1e}  {_words(part)}"


def _listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {_words(kind)}" for kind, count in counts.items() if count)


def _words(key: str) -> str:
    return key.replace("_", " ")
