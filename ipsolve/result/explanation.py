"""What an explanation holds, and how it reads as text and as JSON."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from ipsolve.base.text import printable, strict

MAX_LINES = 30  # of one list in the text; JSON has them all
_RELATIONS = {"lower": ">=", "upper": "<="}


@dataclass(frozen=True)
class Term:
    """One side of a row or bound, and what the proof multiplies it by; or a cone, which has neither."""

    kind: str  # "row", "bound", "row cone", "variable cone" or "matrix inequality"
    name: str
    side: str | None = None  # "lower" or "upper"
    limit: float | None = None
    multiplier: float | None = None
    expression: str = ""  # the left side, shortened if long


@dataclass(frozen=True)
class InfeasibleSubsystem:
    """Constraints that cannot all hold: their multiples add up to 0 ≥ value, and the value is positive."""

    terms: tuple[Term, ...]
    value: float
    irreducible: bool  # whether it was shown that any one of them can be left out and the rest then met

    @property
    def rows(self) -> list[str]:
        return list(dict.fromkeys(term.name for term in self.terms if term.kind == "row"))

    @property
    def bounds(self) -> list[tuple[str, str | None]]:
        """Pairs of a variable and a side."""
        return [(term.name, term.side) for term in self.terms if term.kind == "bound"]

    def __str__(self) -> str:
        quality = "Without any one, the others can." if self.irreducible else "A smaller conflict may exist."
        opening = f"These {len(self.terms)} constraints cannot hold together. {quality}"
        if len(self.terms) == 1:
            opening = "This constraint cannot hold."
        table = [
            ("", term.kind, term.name, "")
            if term.side is None
            else (
                f"{term.multiplier:+.6g} x",
                term.kind,
                term.name,
                f"{term.expression} {_RELATIONS[term.side]} {term.limit:.10g}",
            )
            for term in self.terms
        ]
        how = "Multiplied as shown and added"
        if any(term.side is None for term in self.terms):
            how += " to a supporting plane of each cone"
        ending = f"{how}, the variables cancel and leave 0 >= {self.value:.6g}."
        return "\n".join((opening, *_aligned(table), ending))

    def to_json(self) -> dict[str, Any]:
        terms = [
            {"kind": t.kind, "name": t.name, "side": t.side, "limit": strict(t.limit), "multiplier": t.multiplier}
            for t in self.terms
        ]
        return {
            "rows": self.rows,
            "bounds": [{"variable": name, "side": side} for name, side in self.bounds],
            "cones": [{"kind": term.kind, "name": term.name} for term in self.terms if term.side is None],
            "irreducible": self.irreducible,
            "proof": {"terms": terms, "value": strict(self.value)},
        }


@dataclass(frozen=True)
class Change:
    """A lower limit moves down by `amount` and an upper limit up. A cone gains it on its first member or diagonal."""

    kind: str
    name: str
    side: str | None
    amount: float


@dataclass(frozen=True)
class Relaxation:
    """The changes of least sum that make the problem feasible, the largest first."""

    total: float
    changes: tuple[Change, ...]

    def __str__(self) -> str:
        verbs = {"lower": "reduce the lower limit", "upper": "raise the upper limit", None: "widen"}
        table = [(c.kind, c.name, f"{verbs[c.side]} by {c.amount:.6g}") for c in self.changes]
        opening = f"The least relaxation that makes the problem feasible totals {self.total:.6g}:"
        return "\n".join((opening, *_aligned(table)))


@dataclass(frozen=True)
class UnboundedRay:
    """From the feasible point, each step along the direction stays feasible and changes the objective by the rate."""

    feasible_point: dict[str, float] | None  # None if none was found in time
    direction: dict[str, float]  # the variables that move, the fastest first
    objective_rate: float

    def __str__(self) -> str:
        start = self.feasible_point
        verdict = "The problem is unbounded." if start is not None else "If any point is feasible, it is unbounded."
        table = [
            (name, f"from {start[name] + 0.0:.6g}" if start and name in start else "", f"by {speed:+.6g}")
            for name, speed in self.direction.items()
        ]
        effect = f"Nothing stops these variables, and each step changes the objective by {self.objective_rate:+.6g}:"
        return "\n".join((verdict, effect, *_aligned(table)))


@dataclass(frozen=True)
class Explanation:
    """A conflict and, if one was found, a relaxation, for an infeasible problem; a runaway for an unbounded one."""

    conflict: InfeasibleSubsystem | None = None
    relaxation: Relaxation | None = None
    runaway: UnboundedRay | None = None

    def __str__(self) -> str:
        return "\n\n".join(str(part) for part in (self.conflict, self.relaxation, self.runaway) if part)

    def to_json(self) -> dict[str, Any]:
        """The keys that the JSON result gains."""
        keys: dict[str, Any] = {}
        if self.conflict:
            keys["conflict"] = self.conflict.to_json()
        if self.relaxation:
            keys["relaxation"] = {"total": self.relaxation.total, "changes": list(map(asdict, self.relaxation.changes))}
        if self.runaway:
            keys["unbounded"] = asdict(self.runaway)
        return keys


def _aligned(table: Sequence[Iterable[str]]) -> list[str]:
    shown = [[printable(cell) for cell in row] for row in table[:MAX_LINES]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    lines = ["".join(f"  {cell:{width}}" for cell, width in zip(row, widths, strict=True) if width) for row in shown]
    rest = len(table) - len(shown)
    return [line.rstrip() for line in lines] + [f"  and {rest} more; --json lists them all"] * (rest > 0)
