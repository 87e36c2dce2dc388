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
        for name in ("stdout", "stderr"):
            if getattr(sys, name) is None:  # It was closed, as by >&-.
                setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # for names that the locale cannot spell
        gc.set_threshold(RARE_COLLECTIONS)
        try:
            with errors_as_exit_codes():  # Help is printed before any command is invoked.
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
        if args[:1] in (["solve"], ["batch"]) and len(args) > 1 and not ctx.resilient_parsing:
            _refuse_habits(ctx, args[0], args[1:])
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with errors_as_exit_codes():
            return super().invoke(ctx)


def _with_command(ctx: click.Context, args: list[str]) -> list[str]:
    """The arguments, led by the command that they imply."""
    if len(args) == 1 and os.path.isfile(args[0]):
        return ["solve", *args]
    flags, places = _sorted_out(args)
    paths = [args[place] for place in places]
    first = paths[0] if paths else "-"
    if first in COMMANDS:
        return [first, *args[: places[0]], *args[places[0] + 1 :]]
    if first.isalpha() and not os.path.exists(first) and not ctx.resilient_parsing:
        from difflib import get_close_matches

        for meant in get_close_matches(first, COMMANDS, n=1):
            ctx.fail(f"{first!r} is neither a file nor a command. Did you mean {meant!r}?")
    if len(paths) == 2 and not os.path.isdir(first) and flags <= _options("solve").keys():
        from ipsolve.cli.habits import is_solution_file

        if is_solution_file(paths[1]):
            return ["solve", "-o", paths[1], *args[: places[1]], *args[places[1] + 1 :]]
    return ["batch" if len(paths) > 1 or os.path.isdir(first) else "solve", *args]


def _options(*commands: str) -> dict[str, click.Option]:
    params = (param for name in commands for param in load(name).params if isinstance(param, click.Option))
    return {flag: param for param in params for flag in (*param.opts, *param.secondary_opts)}


def _sorted_out(args: list[str], commands: tuple[str, ...] = ("batch", "solve")) -> tuple[set[str], list[int]]:
    """The flags, and the places of the arguments that are neither options nor their values."""
    options, flags, places = _options(*commands), set(), []
    rest = iter(enumerate(args))
    for place, arg in rest:
        if arg == "--":
            places += [place for place, _ in rest]
        elif arg == "-" or not arg.startswith("-"):
            places.append(place)
        else:
            flag, has_value = arg.partition("=")[0], "=" in arg
            # In -qo FILE or -j4, the first letter that takes a value ends the flags. But -output is not -o utput.
            if not arg.startswith("--") and f"-{flag}" not in options:
                last = next((k for k in range(1, len(arg)) if not getattr(options.get(f"-{arg[k]}"), "is_flag", 0)), 1)
                flag, has_value = (f"-{arg[last]}", last + 1 < len(arg)) if f"-{arg[last]}" in options else (flag, True)
            flags.add(flag)
            if flag in options and not (options[flag].is_flag or has_value):
                next(rest, None)
    return flags, places


def _refuse_habits(ctx: click.Context, command: str, args: list[str]) -> None:
    from ipsolve.cli.habits import hint_for_flag, hint_for_operand

    flags, places = _sorted_out(args, (command,))
    flags |= {arg for arg in args if arg.startswith("--presolve=")}
    unknown = sorted(flags - _options(command).keys())
    hints = [(flag, hint_for_flag(flag.partition("=")[0])) for flag in unknown]
    for place in places:
        word, before = args[place], args[place - 1]
        hints.append((word if "=" in word else f"{before} {word}", hint_for_operand(word, before)))
    for word, hint in hints:
        if hint:
            ctx.fail(f"{word} is another solver's habit: {hint}.")
    for flag in unknown:
        if f"-{flag}" in _options("batch", "solve"):
            ctx.fail(f"{flag} needs two dashes: -{flag}.")
    for flag in unknown:
        if command == "solve" and flag in _options("batch"):
            ctx.fail(f"{flag} is an option of `ipsolve batch`, which takes a single file too.")
        if command == "batch" and flag in _options("solve"):
            ctx.fail(f"{flag} is for one problem, and this is a batch; --out DIR keeps each file's result.")
