"""`ipsolve check`."""

import json
import math
import sys
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import click

from ipsolve.base.errors import OptionError
from ipsolve.base.options import Options
from ipsolve.base.status import Status
from ipsolve.base.text import strict
from ipsolve.cli import options
from ipsolve.cli.terminal import say, warn
from ipsolve.formats.solutions import READ_ONLY, SOLUTION_FORMATS

if TYPE_CHECKING:
    from ipsolve.checker import Report
    from ipsolve.formats.solutions.claim import Claim
    from ipsolve.problem import Problem
    from ipsolve.result.proof import Proof

SCHEMA_VERSION = 1
REJECTED = 1

EXAMPLES = """\b
Examples:
  ipsolve check diet.mps diet.sol
  csdp truss.dat-s truss.sol && ipsolve check truss.dat-s truss.sol
  ipsolve diet.mps --json | ipsolve check diet.mps - --tol 1e-8
"""


@click.command("check", epilog=EXAMPLES)
@click.argument("problem_file", metavar="PROBLEM", type=options.INPUT_PATH)
@click.argument("solution_file", metavar="SOLUTION", type=options.INPUT_PATH)
@click.option("--tol", type=float, default=1e-6, show_default=True, help="The largest relative error to accept.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings as one JSON object.")
@click.option(
    "--solution-format",
    type=click.Choice((*SOLUTION_FORMATS, *READ_ONLY), case_sensitive=False),
    help="The solution's format.  [default: by content]",
)
@click.option("--certify", is_flag=True, help="Prove the optimal value, or bounds on it, from there (the exact extra).")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop the search for a proof after this long.")
@options.format_option
@options.sense_option
@click.option("--relax", is_flag=True, hidden=True, expose_value=False)  # Integrality is never checked.
def command(
    problem_file: str,
    solution_file: str,
    tol: float,
    as_json: bool,
    solution_format: str | None,
    certify: bool,
    time_limit: float | None,
    format: str | None,
    maximize: bool | None,
) -> None:
    """Verify a solution or a certificate, whichever solver wrote it, from the problem's data alone.

    Exits 0 if it is accepted, 1 if it is rejected, and 3 if a file cannot be read. A file without duals can prove
    feasibility only.
    """
    from ipsolve.api.solve import solve
    from ipsolve.formats.reading import read
    from ipsolve.formats.solutions.reading import read_solution
    from ipsolve.formats.solutions.verify import verify

    options.check_settings({"tol": tol, "certify": certify, "time_limit": time_limit})
    if problem_file == solution_file == "-":
        raise OptionError("only one of the two files can be standard input")
    problem = read(problem_file, format=format)
    warn(problem.warnings)
    if maximize is not None:
        problem = problem.changed(maximize=maximize)
    solution_format, claim = read_solution(solution_file, problem, solution_format)
    report = verify(problem, claim, tol, solve)
    proof = None
    if certify:
        report, proof = _certified(problem, claim, report, time_limit)
    if as_json:
        facts = {"schema": SCHEMA_VERSION, "accepted": report.accepted, "solution_format": solution_format}
        click.echo(
            json.dumps(facts | strict(asdict(report)) | ({"proof": proof.to_json()} if proof else {}), allow_nan=False)
        )
    else:
        _show(report)
        if proof:
            say(f"proof: {proof}")
    sys.exit(0 if report else REJECTED)


def _certified(problem: "Problem", claim: "Claim", report: "Report", seconds: float | None) -> tuple["Report", "Proof"]:
    """A claim that passes within the tolerance is still rejected if the proof refutes it."""
    from ipsolve.api.solve import completed
    from ipsolve.result import Result

    status = Status.OPTIMAL if report.claim == "feasible" else Status(report.claim)
    point, certificate = (claim.point, None) if status is Status.OPTIMAL else (None, claim.point)
    stated = Result(
        problem=problem, status=status, method="", point=point, certificate=certificate, seconds={"solve": 0.0}
    )
    proved = completed(stated, Options(certify=True, time_limit=seconds))
    if proved.status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    assert proved.proof is not None
    notes = (*report.notes, *(f"{warning[0].upper()}{warning[1:]}." for warning in proved.warnings))
    can_both_hold = (report.claim, proved.status) in (
        ("feasible", Status.DUAL_INFEASIBLE),
        (Status.DUAL_INFEASIBLE, Status.PRIMAL_INFEASIBLE),
    )
    is_refuted = proved.status is not status and not can_both_hold
    if not report and certificate is not None and proved.proof.status is status:
        note = "The file's certificate fails in doubles, but its claim is proved."
        return replace(report, error=0.0, notes=(*notes, note)), proved.proof
    return replace(report, error=math.inf if is_refuted else report.error, notes=notes), proved.proof


def _show(report: "Report") -> None:
    verdict, *details = str(report).split("\n")
    say(verdict, fg="green" if report else "red", bold=True)
    if report.dimacs is not None:
        details.insert(2, "dimacs " + " ".join(f"{error:.2e}" for error in report.dimacs))
    for line in details:
        say(line)
