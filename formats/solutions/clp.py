"""`clp`: what `-solution` writes in Clp and CBC. Rows come first, if `-printingOptions all` asked for them."""

import re
from dataclasses import replace

from ipsolve.base.status import Status
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.printed import Entry, listed_claim
from ipsolve.formats.solutions.printed import obstacle as obstacle
from ipsolve.formats.solutions.scanning import Line, lines_of
from ipsolve.problem import Problem

DIGITS = 8
_RAYS = {"infeasible": Status.PRIMAL_INFEASIBLE, "unbounded": Status.DUAL_INFEASIBLE}
_NO_DUALS = "Clp and CBC write the duals after -printingOptions all."


def read(text: str, problem: Problem, loosely: bool = False) -> Claim:
    lines = lines_of(text)
    heading = next(lines, Line(1, []))
    stated = re.fullmatch(r"(?:integer )?(.*) - objective value (\S+)", " ".join(heading.fields).lower())
    if not stated:
        raise heading.expected("a status and the objective value")
    if stated[1] in _RAYS:
        return Claim(point=None, status=_RAYS[stated[1]])
    rows: list[Entry] = []
    entries: list[Entry] = []
    last = -1
    for line in lines:
        fields = line.fields[line.fields[0] == "**" :]  # which marks a value outside its bounds
        if len(fields) != 4:
            raise line.expected("a number, a name, a value and a dual")
        number = line.whole(fields[0], 0, 10**12, "a number")
        if number <= last and not rows:
            rows, entries = entries, []
        entries.append(Entry(line, fields[1], line.value(fields[2]), line.value(fields[3])))
        last = number
    claim = listed_claim(problem, entries, rows, omits_zeros=True, loosely=loosely)
    notes = claim.notes if rows or claim.has_duals or problem.integer.any() else (_NO_DUALS,)
    return replace(claim, objective=heading.value(stated[2]), digits=DIGITS, notes=notes, constant_factors=(1, -1, 0))
