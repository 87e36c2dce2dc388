"""Lines for people. Whatever a user's names hold, it is shown and never obeyed."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from ipsolve.base.text import printable

if TYPE_CHECKING:
    from rich.console import Console


def say(line: str = "", *, err: bool = False, **style: Any) -> None:
    """Print one line, in a style of `click.style` where the stream is a terminal."""
    (_tell if err else click.echo)(styled(line, **style))


def _tell(line: str) -> None:
    """Standard error only comments on the work, so its failure must not cost the result."""
    with suppress(OSError):
        click.echo(line, err=True)


def styled(text: str, **style: Any) -> str:
    """Text for `click.echo`, which drops the colour again in a pipe."""
    plain = not style or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return printable(text) if plain else click.style(printable(text), **style)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _tell(f"{styled('warning:', fg='yellow')} {printable(warning)}")


def complain(message: str) -> None:
    _tell(f"{styled('error:', fg='red', bold=True)} {printable(message)}")


def say_table(heading: Sequence[str], rows: Iterable[Sequence[str]], align: str, *, err: bool = False) -> None:
    """Print plain columns; `align` has a < or a > for each. The heading may be empty."""
    lines = [[printable(cell) for cell in row] for row in (heading, *rows) if row]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(line, align, widths, strict=True))
        say("  ".join(cells).rstrip(), err=err, **({"bold": True} if heading and not number else {}))


def is_watched() -> bool:
    """Whether standard error is a terminal, where progress is worth showing."""
    return sys.stderr.isatty()


def rich_console() -> "Console":
    """A console on standard error that takes no text for markup. Importing rich is slow: ask `is_watched` first."""
    from rich.console import Console

    return Console(stderr=True, markup=False, emoji=False, highlight=False)
