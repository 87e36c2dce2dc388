"""`json`: the whole result. formats/schemas/result.json describes it."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.status import Status
from ipsolve.base.text import distinct, unicode_text
from ipsolve.formats.faults import quoted
from ipsolve.formats.solutions import Warn
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.failure import SCHEMA_VERSION
from ipsolve.formats.solutions.scanning import LineFault, require_count
from ipsolve.problem import Problem
from ipsolve.problem.constraints import ConeKind, MatrixBlocks
from ipsolve.problem.point import Point
from ipsolve.result import Result

Document = dict[str, Any]


def write(result: Result, warn: Warn) -> str:
    return json.dumps(document(result), allow_nan=False) + "\n"


def document(result: Result) -> Document:
    facts = summary(result)
    warnings = facts.pop("warnings")
    return facts | _vectors(result) | {"warnings": warnings}


def summary(result: Result) -> Document:
    """The result without anything that grows with the problem."""
    residuals = result.residuals and {name: _number(miss) for name, miss in asdict(result.residuals).items()}
    return {
        "schema": SCHEMA_VERSION,
        "file": result.problem.source and unicode_text(result.problem.source),
        "status": str(result.status),
        "sense": "maximize" if result.problem.maximize else "minimize",
        "objective": _number(result.objective),
        "dual_objective": _number(result.dual_objective),
        "method": result.method,
        "iterations": int(result.iterations),
        **({} if result.start is None else {"start": result.start}),
        "residuals": residuals,
        **({} if result.dimacs is None else {"dimacs": list(map(_number, result.dimacs))}),
        **({} if result.proof is None else {"proof": result.proof.to_json()}),
        "seconds": dict(result.seconds),
        "warnings": list(map(unicode_text, result.warnings)),
    }


def _vectors(result: Result) -> Document:
    problem, point = result.problem, result.point
    variables, rows = distinct(problem.variable_names), distinct(problem.row_names)
    parts: Document = {
        "variables": _named(variables, result.x),
        "reduced_costs": _named(variables, result.reduced_costs),
        "activities": _named(rows, result.activities),
        "duals": _named(rows, result.duals),
    }
    if point is not None:
        parts |= _values(problem, point) | _multipliers(problem, point)
        if blocks := problem.matrix_inequalities:
            parts["matrix_slacks"] = _matrices(blocks, blocks.weighted_sum(point.x, 1.0))
    if result.certificate is not None:
        holder = _values if result.status == Status.DUAL_INFEASIBLE else _multipliers
        parts["certificate"] = holder(problem, result.certificate)
    if result.facial_chain is not None:
        parts["facial_chain"] = result.facial_chain.to_json()
    if result.basis is not None:
        parts["basis"] = {
            "variables": dict(zip(variables, result.basis.variable_words, strict=True)),
            "rows": dict(zip(rows, result.basis.row_words, strict=True)),
        }
    if result.ranging is not None:
        costs, limits = result.ranging.costs, result.ranging.limits
        parts["ranging"] = {"costs": _named(variables, costs), "limits": _named(rows, limits)}
    if result.digits is not None:
        parts["digits"] = vars(result.digits) | {
            "variables": dict(zip(variables, result.digits.variables, strict=True))
        }
    if result.explanation is not None:
        parts |= result.explanation.to_json()
    return parts


def _values(problem: Problem, point: Point) -> Document:
    parts: Document = {"variables": _named(distinct(problem.variable_names), point.x)}
    if problem.matrix_variables:
        parts["matrix_values"] = _matrices(problem.matrix_variables, point.matrix_values)
    return parts


def _multipliers(problem: Problem, point: Point) -> Document:
    parts: Document = {"duals": _named(distinct(problem.row_names), point.y)}
    if cones := problem.variable_cones:
        names = distinct(problem.variable_names)
        members, duals = [names[member] for member in cones.members.tolist()], _listed(point.cone_duals)
        parts["cone_duals"] = [
            {"kind": ConeKind(kind).name.lower(), "variables": members[start:end], "duals": duals[start:end]}
            for kind, (start, end) in zip(cones.kinds.tolist(), pairwise(cones.starts.tolist()), strict=True)
        ]
    if problem.matrix_inequalities:
        parts["matrix_duals"] = _matrices(problem.matrix_inequalities, point.matrix_duals)
    if point.tangents is not None:
        parts["tangents"] = _listed(point.tangents)
    return parts


def _number(value: float | None) -> float | None:
    return float(value) + 0.0 if value is not None and math.isfinite(value) else None


def _listed(values: Vector) -> list[Any]:
    finite = np.isfinite(values)
    return (values + 0.0 if finite.all() else np.where(finite, values.astype(object), np.array(None))).tolist()


def _named(names: Sequence[str], values: Vector | None) -> Document | None:
    return None if values is None else dict(zip(names, _listed(values), strict=True))


def _matrices(blocks: MatrixBlocks, flat: Vector) -> list[Any]:
    return [_listed(matrix) for matrix in blocks.split(flat)]


def read(text: str, problem: Problem, loosely: bool = False) -> Claim:
    try:
        stored = json.loads(text)
        claim = _claim(_fitted(stored, problem) if loosely else stored, problem)
        if "facial_chain" not in stored:
            return claim
        from ipsolve.result.facial_chain import FacialChain

        return replace(claim, facial_chain=FacialChain.from_json(stored["facial_chain"]))
    except json.JSONDecodeError as error:
        raise LineFault(error.lineno, f"this is not one JSON object: {error.msg}") from None
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise LineFault(None, f"this JSON is not a result of ipsolve ({error})") from None


def _fitted(stored: Document, problem: Problem) -> Document:
    """A solution with this problem's names, and with those of its cones and matrices that still fit."""
    if stored.get("variables") is None:
        return {}
    variables, rows, duals = distinct(problem.variable_names), distinct(problem.row_names), stored.get("duals") or {}
    cones = stored.get("cone_duals", ())
    known = dict(
        zip(
            distinct([name for c in cones for name in c["variables"]]),
            (v for c in cones for v in c["duals"]),
            strict=True,
        )
    )
    members = distinct([variables[member] for member in problem.variable_cones.members.tolist()])
    matrices = {"matrix_values": problem.matrix_variables, "matrix_duals": problem.matrix_inequalities}
    return {
        "variables": {name: stored["variables"].get(name, 0.0) for name in variables},
        "duals": {name: duals.get(name, 0.0) for name in rows},
        "cone_duals": [{"duals": [known.get(name, 0.0) for name in members]}],
        **{
            key: stored[key]
            for key, blocks in matrices.items()
            if blocks and list(map(len, stored.get(key, ()))) == blocks.orders.tolist()
        },
    }


def _claim(stored: Document, problem: Problem) -> Claim:
    status = Status(stored.get("status", Status.OPTIMAL))
    is_ray = status in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)
    parts = stored.get("certificate") if is_ray else stored if stored.get("variables") is not None else None
    if parts is None:
        return Claim(point=None, status=status)
    zero, variables, rows = Point.zero(problem), problem.variable_names, problem.row_names
    given: Document = {
        "x": _by_name(parts.get("variables"), variables, "variables"),
        "y": _by_name(parts.get("duals"), rows, "rows"),
        "cone_duals": _joined([cone["duals"] for cone in parts.get("cone_duals", ())], zero.cone_duals, "cone duals"),
        "matrix_values": _symmetric(parts.get("matrix_values", ()), problem.matrix_variables, zero.matrix_values),
        "matrix_duals": _symmetric(parts.get("matrix_duals", ()), problem.matrix_inequalities, zero.matrix_duals),
    }
    missing = {key for key, values in given.items() if values is None and len(getattr(zero, key))}
    given["tangents"] = _finite(parts["tangents"]).ravel() if "tangents" in parts else None
    solved_as = stored.get("sense", "")
    other_sense = solved_as == ("minimize" if problem.maximize else "maximize")
    return Claim(
        point=replace(zero, **{key: values for key, values in given.items() if values is not None}),
        status=status,
        has_duals=not missing & {"y", "cone_duals", "matrix_duals"},
        objective=None if stored.get("objective") is None else float(_finite([stored["objective"]])[0]),
        reduced_costs=_by_name(parts.get("reduced_costs"), variables, "variables"),
        activities=_by_name(parts.get("activities"), rows, "rows"),
        advice=(f"This is the result of a solve with --{solved_as}; check it with the same.",) if other_sense else (),
    )


def _by_name(named: Document | None, names: Sequence[str], what: str) -> Vector | None:
    if named is None:
        return None
    keys = distinct(names)
    for stranger in sorted(named.keys() - set(keys)):
        raise LineFault(None, f"{quoted(stranger)} is none of the problem's {what}; is this the solution of another?")
    require_count(None, len(named), len(keys), what)
    return _finite([named[key] for key in keys])


def _joined(arrays: Sequence[Any], like: Vector, what: str) -> Vector | None:
    if not arrays:
        return None
    values = np.concatenate([_finite(array).ravel() for array in arrays])
    require_count(None, len(values), len(like), what)
    return values


def _symmetric(matrices: Sequence[Any], blocks: MatrixBlocks, like: Vector) -> Vector | None:
    flat = _joined(matrices, like, "matrix entries")
    for matrix in () if flat is None else blocks.split(flat):
        matrix[...] = (matrix + matrix.T) / 2
    return flat


def _finite(numbers: Any) -> Vector:
    values = np.array(numbers, dtype=np.float64)
    if not np.isfinite(values).all():
        raise LineFault(None, "found null or an infinite value; expected finite numbers")
    return values
