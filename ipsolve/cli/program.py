"""The group of commands: which one the arguments mean, loaded only when it runs."""

import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click
from click.shell_completion import CompletionItem

from ipsolve.cli.exits import errors_as_exit_codes

COMMANDS = {
    "solve": "Solve one problem; the default for a file.",
    "batch": "Solve many problems in parallel; the default for a folder.",
    "check": "Verify a solution or certificate, from any solver.",
    "convert": "Rewrite a problem in another format.",
    "info": "Show sizes, cones, coefficient ranges and anything suspicious.",
    "generate": "Write an instance of a classic application, at any size.",
    "methods": "List the methods and their parameters.",
    "compare": "Run the methods that apply to a problem, side by side.",
}
OWN_OPTIONS = ("-h", "--help", "--version")
RARE_COLLECTIONS = 100_000
"""Objects between searches for cycles. Importing SciPy makes about this many, and none is garbage."""


def load(name: str) -> click.Command:
    return import_module(f"ipsolve.cli.{name}").command


class Program(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run as a whole process. Unlike `main`, this may change what belongs to the process."""
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # `timeout` and job queues also get the best point
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # for names that the locale cannot spell
        gc.set_threshold(RARE_COLLECTIONS)
        try:
            return self.main(*args, **kwargs)
        finally:
            gc.freeze()  # Python would otherwise search every object for cycles once more as it exits.

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return load(cmd_name) if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        if incomplete.startswith("-"):
            return click.Command.shell_complete(self, ctx, incomplete) + load("solve").shell_complete(ctx, incomplete)
        commands = [CompletionItem(name, help=text) for name, text in COMMANDS.items() if name.startswith(incomplete)]
        if not commands:
            return [CompletionItem(incomplete, type="file")]
        # A shell completes either words or paths, so here the paths go as words.
        return commands + [CompletionItem(name) for name in os.listdir() if name.startswith(incomplete)]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] == ["help"] and not os.path.exists("help"):
            args = [*args[1:2], "--help"]
        if args and args[0] not in COMMANDS and args[0] not in OWN_OPTIONS:
            args = _with_command(ctx, args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with errors_as_exit_codes():
            return super().invoke(ctx)


def _with_command(ctx: click.Context, args: list[str]) -> list[str]:
    """The arguments, led by the command that they imply."""
    paths = _operands(args)
    first = paths[0] if paths else "-"
    if first in COMMANDS:
        place = args.index(first)
        return [first, *args[:place], *args[place + 1 :]]
    if first.isalpha() and not os.path.exists(first) and not ctx.resilient_parsing:
        from difflib import get_close_matches

        for meant in get_close_matches(first, COMMANDS, n=1):
            ctx.fail(f"{first!r} is neither a file nor a command. Did you mean {meant!r}?")
    return ["batch" if len(paths) > 1 or os.path.isdir(first) else "solve", *args]


def _operands(args: list[str]) -> list[str]:
    """The arguments that are neither options nor their values."""
    if len(args) == 1:
        return args
    options = {
        tuple(param.opts): param
        for name in ("batch", "solve")
        for param in load(name).params
        if isinstance(param, click.Option)
    }
    either = click.Command(None, params=list(options.values()))
    return either.make_parser(click.Context(either, resilient_parsing=True)).parse_args(list(args))[1]
