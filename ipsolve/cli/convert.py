"""ipsolve convert: write a problem in another format."""

import click

from ipsolve.cli.options import INPUT_PATH, OUTPUT_PATH, format_option, sense_option, to_option
from ipsolve.cli.outputs import check_outputs
from ipsolve.cli.terminal import is_watched, say, warn
from ipsolve.formats.recognition import format_by_name

NOTES_ON_A_TERMINAL = 20

EXAMPLES = """\b
Examples:
  ipsolve convert diet.mps diet.lp
  ipsolve convert portfolio.lp portfolio.cbf.gz
  ipsolve convert diet.mps - --to lp | less
"""


@click.command("convert", epilog=EXAMPLES)
@click.argument("source", metavar="IN", type=INPUT_PATH)
@click.argument("target", metavar="OUT", type=OUTPUT_PATH)
@format_option
@to_option(help="The format to write.  [default: by OUT's extension]")
@sense_option
@click.option("--relax", is_flag=True, help="Write integer variables as continuous.")
@click.option("-q", "--quiet", is_flag=True, help="Do not report the changes.")
@click.option("-v", "--verbose", is_flag=True, help="Report every change, even on a terminal.")
def command(
    source: str,
    target: str,
    format: str | None,
    to: str | None,
    maximize: bool | None,
    relax: bool,
    quiet: bool,
    verbose: bool,
) -> None:
    """Write a problem in another format.

    The optimal value stays the same, except that SDPA, which only minimises, negates a maximum. Each renaming, split
    row and added variable is reported on standard error. - is standard input or output, and .gz, .bz2 or .xz after
    OUT's extension compresses it.
    """
    if not (to or format_by_name(target)):
        raise click.UsageError("OUT has no extension of a problem format; name the format with --to")
    check_outputs([target], [source], are_models=True)

    from ipsolve.formats.reading import read
    from ipsolve.formats.writers.caveats import caveats
    from ipsolve.formats.writing import output_format, write

    problem = read(source, format)
    warn(problem.warnings)
    sense = problem.maximize if maximize is None else maximize
    problem = problem.changed(maximize=sense, integer=problem.integer & (not relax))
    notes = write(problem, target, to)
    if quiet:
        return
    shown = notes[:NOTES_ON_A_TERMINAL] if is_watched() and not verbose else notes
    warn(caveats(problem, output_format(target, to)))
    warn(shown)
    if len(shown) < len(notes):
        say(f"... and {len(notes) - len(shown)} more changes; -v lists them all", err=True)
