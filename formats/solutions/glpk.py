"""`glpk`: the report of `glpsol -o` and the plain file of `glpsol -w`, which are HiGHS's styles 3 and 2 too."""

import re
from dataclasses import replace

from ipsolve.base.status import Status
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.printed import Entry, listed_claim
from ipsolve.formats.solutions.printed import obstacle as obstacle
from ipsolve.formats.solutions.scanning import Line, LineFault, lines_of, require_count
from ipsolve.problem import Problem

REPORT_DIGITS = 6
BOUNDS_WIDTH = 28  # characters between a report's activity and its marginal

_RAYS = {"infeasible": Status.PRIMAL_INFEASIBLE, "empty": Status.PRIMAL_INFEASIBLE, "unbounded": Status.DUAL_INFEASIBLE}
_QUOTED = re.compile(r"(?<=[\[,])'[^'\n]{1,255}'(?=[\],])")  # an index in a name of GMPL
_VALUES = re.compile(r"(?i)\s*(?:(?:B|N[LUFS]|\*)\s+)?(\S+)(.*)")


def read(text: str, problem: Problem, loosely: bool = False) -> Claim:
    status = re.search(r"(?im)^(?:c )?[ \t]*Status:[ \t]*(?:INTEGER )?(\w+)(?! \(INTERMEDIATE)\b", text)
    if status and status[1].lower() in _RAYS:
        return Claim(point=None, status=_RAYS[status[1].lower()])
    if status and status[1].lower() == "undefined":  # Its zeros are no point, as when the presolver found no solution.
        return Claim(point=None)
    is_plain = re.search(r"(?im)^s[ \t]+(bas|ipt|mip)\b", text)
    # In an MPS file, GLPK takes the objective's constant with the other sign.
    return replace(_plain(text, problem) if is_plain else _report(text, problem, loosely), constant_factors=(1, -1, 0))


def _plain(text: str, problem: Problem) -> Claim:
    entries: dict[str, list[Entry]] = {"i": [], "j": []}
    heading, kind = Line(1, []), ""
    for line in lines_of(text):
        letter = line.fields[0].lower()
        if letter == "s" and not kind and len(line.fields) >= 6:
            heading, kind = line, line.fields[1].lower()
        elif letter in entries and kind:
            numbers = line.fields[3 if kind == "bas" else 2 :]
            if len(numbers) != (1 if kind == "mip" else 2) or line.fields[1] != str(len(entries[letter]) + 1):
                raise line.expected(f"the values of {'row' if letter == 'i' else 'column'} {len(entries[letter]) + 1}")
            entries[letter].append(Entry(line, None, *map(line.value, numbers)))
        elif letter not in ("c", "e"):
            raise line.expected("a line that begins with c, s, i, j or e")
    if not kind:
        raise LineFault(None, "there is no line that begins with s and states the solution's kind")
    require_count(heading.number, len(entries["j"]), problem.variable_count, "columns")
    return replace(listed_claim(problem, entries["j"], entries["i"]), objective=heading.value(heading.fields[-1]))


def _report(text: str, problem: Problem, loosely: bool) -> Claim:
    text = _QUOTED.sub(lambda index: index[0].replace(" ", "_"), text)  # as glpsol writes them in a model
    raw, lines = text.split("\n"), lines_of(text)
    tables: dict[str, list[Entry]] = {"row": [], "column": []}
    table, objective, has_duals = None, None, False
    for line in lines:
        opening = [field.lower() for field in line.fields[:2]]
        if opening[0] == "objective:" and len(line.fields) >= 3:
            objective = line.value(line.fields[-2])
        elif opening[0] == "no." and opening[-1] in tables:
            table, has_duals = tables[opening[-1]], line.fields[-1].lower() == "marginal"
        elif table is not None and re.fullmatch("[0-9]+", opening[0]) and len(opening) == 2:
            name, rest = line.fields[1], re.sub(r"^[ \t]*[^ \t]+[ \t]+[^ \t]+", "", raw[line.number - 1])
            if len(line.fields) == 2:  # A long name has its line to itself.
                line = next(lines, line)
                rest = raw[line.number - 1]
            if not (values := _VALUES.match(rest)):
                raise line.expected("an activity")
            marginal = values[2][BOUNDS_WIDTH:].strip().lower()
            dual = 0.0 if marginal in ("", "< eps") else line.value(marginal)
            table.append(Entry(line, name, line.value(values[1]), dual if has_duals else None))
    return replace(
        listed_claim(problem, tables["column"], tables["row"], loosely=loosely),
        objective=objective,
        digits=REPORT_DIGITS,
    )
