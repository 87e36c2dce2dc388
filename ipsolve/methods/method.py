"""What the driver knows of a method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ipsolve.base.settings import parsed
from ipsolve.base.status import Status

if TYPE_CHECKING:
    from ipsolve.methods.prepared import Prepared
    from ipsolve.methods.run import Run
    from ipsolve.problem import Problem


@dataclass(frozen=True)
class Method:
    """`function` runs the method, and returns how it ended.

    `parameters` is a `Checked` dataclass. `objection` says why a problem is outside the method's scope, if it is.
    `shortcut` gets the original problem before any presolve, and stalls unless it ends the solve.
    """

    name: str
    summary: str
    parameters: type
    function: Callable[["Prepared", "Run", Any], Status]
    objection: Callable[["Problem"], str | None] = lambda problem: None
    shortcut: Callable[["Run", Any], Status] = lambda run, parameters: Status.STALLED

    @cached_property
    def defaults(self) -> Any:
        return self.parameters()

    def parsed(self, given: Mapping[str, object]) -> Any:
        return parsed(self.defaults, given, self.name)
