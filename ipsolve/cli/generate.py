"""`ipsolve generate`."""

from typing import Any

import click

from ipsolve.base.errors import InputError, OptionError
from ipsolve.cli.options import OUTPUT_PATH, to_option
from ipsolve.cli.outputs import check_outputs
from ipsolve.cli.terminal import say

EXAMPLES = """\b
Examples:
  ipsolve generate                                        list the models
  ipsolve generate max-cut --size 200 -o cut.dat-s
  ipsolve generate truss --set loads=3 --seed 7 | ipsolve -
"""


@click.command("generate", epilog=EXAMPLES)
@click.argument("model", required=False)
@click.option("--size", type=click.IntRange(min=1), metavar="SIZE", help="How large; each model says of what.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Which instance.  [default: 0]")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="A parameter of the model. May repeat.")
@click.option("-o", "--output", type=OUTPUT_PATH, default="-", help="Where to write.  [default: standard output]")
@to_option(help="The format.  [default: by extension; on standard output mps, or cbf for cones]")
def command(
    model: str | None, size: int | None, seed: int, settings: tuple[str, ...], output: str, to: str | None
) -> None:
    """Write an instance of a classic application, at any size. Without a MODEL, list the models."""
    from ipsolve.formats.writing import write
    from ipsolve.models.generators import generate, parameters_of

    if model is None:
        return _list_models()
    check_outputs([output], are_models=True)
    try:
        defaults = parameters_of(model)
        problem = generate(model, size, seed, **dict(_parsed(setting, defaults) for setting in settings))
    except InputError as error:  # Here the faulty input is the command line.
        raise OptionError(str(error)) from None
    if output == "-" and to is None:
        to = "cbf" if problem.row_cones or problem.has_matrices else "mps"
    write(problem, output, to)


def _parsed(setting: str, defaults: dict[str, Any]) -> tuple[str, Any]:
    """NAME=VALUE as a name, and a value of the same type as that parameter's default."""
    name, _, text = setting.partition("=")
    if name not in defaults:
        raise OptionError(f"no parameter {name!r}; this model has {', '.join(defaults) or 'none'}")
    try:
        return name, type(defaults[name])(text)
    except ValueError:
        kind = "whole number" if isinstance(defaults[name], int) else "number"
        raise OptionError(f"{name} must be a {kind}, not {text!r}") from None


def _list_models() -> None:
    from ipsolve.models.generators import GENERATORS, default_size, parameters_of

    for model, generator in GENERATORS.items():
        settings = "".join(f" --set {name}={value}" for name, value in parameters_of(model).items())
        say(f"{model} --size {default_size(model)}{settings}", bold=True)
        say(f"    {generator.__doc__}")
