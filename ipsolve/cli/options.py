"""Options that several commands share. Their values arrive under the names that `ipsolve.solve` takes."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import click

from ipsolve.base.options import Options
from ipsolve.formats.logs import LOG_WRITERS
from ipsolve.formats.recognition import FORMATS
from ipsolve.formats.solutions import SOLUTION_FORMATS
from ipsolve.methods.registry import ACCEPTED_NAMES, find_method

Decorator = Callable[[Any], Any]


# The readers say what is wrong with an input, with the exit code of an input error; this type only completes paths.
INPUT_PATH = click.Path(allow_dash=True, readable=False)
OUTPUT_PATH = click.Path(allow_dash=True, readable=False, dir_okay=False)
PROBLEM_FORMAT = click.Choice(FORMATS, case_sensitive=False)
SOLUTION_FORMAT = click.Choice(tuple(SOLUTION_FORMATS), case_sensitive=False)
LOG_FORMAT = click.Choice(tuple(LOG_WRITERS), case_sensitive=False)

# Methods that a log names, or that other solvers have, and that --method does not choose.
_OTHER_METHODS = {
    "low-rank": "use --set first_order=low-rank",
    "admm": "use --set first_order=admm",
    "multiprecision": "use --precision BITS",
    "simplex": "use --vertex for a basis",
    "ipm": "leave it out; an interior-point method is the default",
}


class MethodName(click.Choice):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if hint := _OTHER_METHODS.get(str(value).lower()):
            self.fail(f"for {value!r}, {hint}.", param, ctx)
        return super().convert(value, param, ctx)


def together(*decorators: Decorator) -> Decorator:
    return lambda function: reduce(lambda inner, decorator: decorator(inner), reversed(decorators), function)


format_option = click.option(
    "--format", type=PROBLEM_FORMAT, help="The problem's format.  [default: by extension, else by content]"
)
to_option = partial(click.option, "--to", type=PROBLEM_FORMAT)
sense_option = click.option("--maximize/--minimize", default=None, help="Override the sense that the file gives.")

solving_options = together(
    click.option("--tol", type=float, default=1e-8, show_default=True, help="Relative accuracy to aim at."),
    click.option("--max-iter", type=click.IntRange(min=0), metavar="N", help="Stop after N iterations."),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop a solve after this long."),
    click.option("--threads", type=click.IntRange(min=1), metavar="N", help="Use at most N threads in a solve."),
    click.option("--presolve/--no-presolve", default=True, help="Reduce the problem first.  [default: presolve]"),
    sense_option,
    click.option("--relax", is_flag=True, help="Treat integer variables as continuous."),
)


def check_settings(settings: dict[str, Any]) -> None:
    """Refuse options that no problem could make right, before one is read."""
    options = Options(**settings)
    if options.parameters:
        find_method(options.method).parsed(options.parameters)


def _parameters(ctx: click.Context, param: click.Parameter, settings: tuple[str, ...]) -> dict[str, str]:
    pairs = [setting.partition("=") for setting in settings]
    for name, equals, value in pairs:
        if not (name and equals):
            raise click.BadParameter(f"{name + equals + value!r} is not NAME=VALUE")
    return {name: value for name, _, value in pairs}


parameters_option = click.option(
    "--set",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_parameters,
    help="A parameter of the method, as `ipsolve methods` lists them. May repeat.",
)

method_options = together(
    click.option(
        "--method",
        type=MethodName(ACCEPTED_NAMES, case_sensitive=False),
        default="auto",
        metavar="NAME",
        help="The method, as `ipsolve methods` lists them.  [default: auto]",
    ),
    parameters_option,
    click.option("--start", type=INPUT_PATH, metavar="FILE", help="Begin from this solution, matched by name."),
    click.option("--vertex", is_flag=True, help="Go on from the solution of an LP to an optimal basis."),
    click.option("--ranging", is_flag=True, help="Say how far each cost and limit of an LP may move."),
    click.option("--explain", is_flag=True, help="Say why a problem is infeasible or unbounded."),
    click.option("--certify", is_flag=True, help="Prove the optimal value, or bounds on it (the exact extra)."),
    click.option("--precision", type=int, metavar="BITS", help="Solve with numbers this long (the exact extra)."),
)
