"""The reader of lp_solve's LP dialect, in which a statement ends with a semicolon."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ipsolve.formats.faults import Fault, Oddities, quoted
from ipsolve.formats.readers.algebraic import (
    COLUMN,
    ENTRY,
    OBJECTIVE,
    PRODUCT,
    ROW,
    Terms,
    labelled_problem,
)
from ipsolve.problem import INFINITE_BOUND, Problem

_TOKEN = re.compile(
    rb"(?P<blank>\s+|//.*|/\*[\s\S]*?\*/)"
    rb"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?!\.))"
    rb"|(?P<name>[A-Za-z_\x80-\xff](?:[\w\[\]{}.&#$%~'@^\x80-\xff]|/(?![/*]))*)"
    rb"|(?P<relation>[<>]=?|=[<>]?)|(?P<mark>[-+*:;,])|(?P<other>/\*|\S+)"
)
_UNSUPPORTED = (b"sec", b"sin", b"sos", b"sos1", b"sos2")
_TURNED = {"<": ">", ">": "<", "=": "="}


class Token(NamedTuple):
    kind: str | None
    text: bytes
    place: int

    def unexpected(self, expected: str) -> Fault:
        return Fault(self.place, f"expected {expected}, found {quoted(self.text)}")


@dataclass
class Sum:
    terms: list[tuple[int, float]] = field(default_factory=list)  # column and coefficient
    constant: float = 0.0


@dataclass
class Limits:
    """Of a row or a column."""

    place: int
    lower: float = -math.inf
    upper: float = math.inf

    def apply(self, relation: str, value: float) -> None:
        if math.isnan(value):
            raise Fault(self.place, "infinities cancel in this statement")
        if relation != "<":
            self.lower = value
        if relation != ">":
            self.upper = value


def read(text: bytes, oddities: Oddities) -> Problem:
    model, statements = _Model(oddities), _statements(text)
    model.read_objective(next(statements, [Token("mark", b";", len(text))]))
    for statement in statements:
        model.read_statement(statement)
    return model.problem()


def _statements(text: bytes) -> Iterator[list[Token]]:
    """Each with its semicolon."""
    tokens: list[Token] = []
    for found in _TOKEN.finditer(text):
        if found.lastgroup == "other":
            complaint = "this comment is not closed" if found[0] == b"/*" else f"cannot read {quoted(found[0])}"
            raise Fault(found.start(), complaint)
        if found.lastgroup != "blank":
            tokens.append(Token(found.lastgroup, found[0], found.start()))
        if found[0] == b";":
            yield tokens
            tokens = []
    if tokens:
        raise Fault(tokens[-1].place, "the last statement has no semicolon; the file may have been cut short")


class _Model:
    def __init__(self, oddities: Oddities) -> None:
        self._oddities = oddities
        self._numbers: dict[bytes, int] = {}
        self._columns: list[Limits] = []
        self._rows: list[Limits] = []
        self._labels: list[bytes] = []
        self._labelled: dict[bytes, Limits] = {}
        self._entries: list[tuple[int, int, float]] = []
        self._integers: set[int] = set()

    def read_objective(self, tokens: list[Token]) -> None:
        # The releases of lp_solve disagree on the sense of an objective that states none.
        if not (re.fullmatch(rb"(?i)(min|max)(imi[sz]e)?", tokens[0].text) and tokens[1].text == b":"):
            raise tokens[0].unexpected("`min:` or `max:`")
        self._maximize = tokens[0].text.lower().startswith(b"max")
        objective = self._sum(tokens[2:])
        self._entries += [(OBJECTIVE, *term) for term in objective.terms]
        self._constant = objective.constant

    def read_statement(self, tokens: list[Token]) -> None:
        word = tokens[0].text.lower()
        is_list = len(tokens) > 1 and tokens[1].kind == "name"
        if word in _UNSUPPORTED and is_list:
            raise Fault(tokens[0].place, f"the section {quoted(tokens[0].text)} is not supported")
        if word in (b"int", b"bin", b"free") and is_list:
            self._declare(word, tokens[1:-1])
        elif len(tokens) > 1:
            is_labelled = tokens[0].kind == "name" and tokens[1].text == b":"
            self._relate(tokens[0].text * is_labelled, tokens[2 * is_labelled :])

    def _declare(self, word: bytes, tokens: list[Token]) -> None:
        for token in tokens:
            if token.kind != "name" and token.text != b",":
                raise token.unexpected("a variable or a semicolon")
            if (number := self._numbers.get(token.text)) is not None:
                column = self._columns[number]
                self._integers |= set() if word == b"free" else {number}
                if word == b"free":
                    column.lower = -math.inf
                elif word == b"bin":
                    column.lower, column.upper = 0.0, 1.0
            elif token.kind == "name":
                self._oddities.note(token.place, "a declaration of an unknown variable is ignored")

    def _relate(self, label: bytes, tokens: list[Token]) -> None:
        """A row; or without a label, a bound on a lone variable; or with a label alone, a further side of that row."""
        cuts, place = [k for k, token in enumerate(tokens) if token.kind == "relation"], tokens[0].place
        if not 1 <= len(cuts) <= 2:
            raise (tokens[cuts[2]] if cuts else tokens[-1]).unexpected("a semicolon" if cuts else "<=, >= or =")
        relations = [tokens[k].text.replace(b"=", b"").decode() or "=" for k in cuts]
        if cuts == [0] and label in self._labelled:
            self._labelled[label].apply(relations[0], self._value(tokens[1:]))
            return
        parts = [tokens[start + 1 : end + 1] for start, end in zip([-1, *cuts], [*cuts, len(tokens)], strict=True)]
        if empty := next((part[0] for part in parts if len(part) == 1), None):
            raise empty.unexpected("a number or a variable")
        if len(cuts) == 2:
            if relations[0] != relations[1] or "=" in relations:
                raise Fault(place, "the relations of a range are both <= or both >=; is a semicolon missing?")
            body = self._sum(parts[1])
            sides = [(_TURNED[relations[0]], self._value(parts[0])), (relations[1], self._value(parts[2]))]
        else:
            body, other = map(self._sum, parts)
            if not body.terms:
                body, other, relations = other, body, [_TURNED[relations[0]]]
            body.terms += [(column, -value) for column, value in other.terms]
            sides = [(relations[0], other.constant)]
        self._add(label, body.terms, [(relation, value - body.constant) for relation, value in sides], place)

    def _add(self, label: bytes, terms: list[tuple[int, float]], sides: list[tuple[str, float]], place: int) -> None:
        if not label and len(terms) == 1 and terms[0][1] != 0 and sides[0][0] != "=":
            limits, factor = self._columns[terms[0][0]], terms[0][1]
            limits.place = place
        else:
            limits, factor = Limits(place), 1.0
            self._entries += [(len(self._rows), *term) for term in terms]
            self._rows.append(limits)
            self._labels.append(label)
            self._labelled[label or b"R%d" % len(self._rows)] = limits
        for relation, value in sides:
            limit = value * math.inf if abs(value) >= INFINITE_BOUND else value
            limits.apply(relation if factor > 0 else _TURNED[relation], limit / factor)

    def _value(self, tokens: list[Token]) -> float:
        found = self._sum(tokens)
        if found.terms or len(tokens) == 1:
            raise tokens[0].unexpected("a number on this side")
        return found.constant

    def _sum(self, tokens: list[Token]) -> Sum:
        """All but the last token, which ends the sum. Terms with no sign between them add."""
        found, k = Sum(), 0
        while k < len(tokens) - 1:
            value = 1.0
            while tokens[k].text in (b"+", b"-"):
                value, k = -value if tokens[k].text == b"-" else value, k + 1
            first = tokens[k]
            if first.kind == "number":
                value, k = value * float(first.text), k + 1 + (tokens[k + 1].text == b"*")
            if first.text.lower() in (b"inf", b"infinity"):
                found.constant, k = found.constant + value * math.inf, k + 1
            elif tokens[k].kind == "name":
                if not math.isfinite(value):
                    raise first.unexpected("a finite coefficient")
                found.terms.append((self._column(tokens[k]), value))
                k += 1
            elif first.kind == "number" and tokens[k - 1] is first:
                found.constant += value
            else:
                raise tokens[k].unexpected(
                    "a number or a variable" + "; is a semicolon missing" * (tokens[k].text == b":")
                )
        return found

    def _column(self, name: Token) -> int:
        if name.text not in self._numbers:
            self._numbers[name.text] = len(self._columns)
            self._columns.append(Limits(name.place, lower=0.0))
        return self._numbers[name.text]

    def problem(self) -> Problem:
        rows = np.array([(row.lower, row.upper, row.place) for row in self._rows], ROW)
        records = [(own.lower, own.upper, own.place, j in self._integers, 0) for j, own in enumerate(self._columns)]
        names = (b"".join(name + b"\n" for name in names) for names in (self._labels, self._numbers))
        terms = Terms(np.array(self._entries, ENTRY), np.empty(0, PRODUCT), np.array(records, COLUMN), *names)
        parts = {"lower": terms.columns["lower"], "upper": terms.columns["upper"], "constant": self._constant}
        return labelled_problem(terms, rows, "R", self._oddities, maximize=self._maximize, **parts)
