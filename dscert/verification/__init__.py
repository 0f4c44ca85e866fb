"""Verify a certificate from the instance alone, with arithmetic that shares nothing with the code that made it.

`verify` takes three steps. `arithmetic`, `witnesses`, `schedule` and `depots` recompute all that needs no search.
`claims` lists what is said of every legal duty, and `proving` has one of the `methods` search for a duty that refutes
it. Last, `plans` holds the bound against the plans in hand.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from dscert.certificate.claims import Certificate
from dscert.certificate.fields import read_json_text
from dscert.certificate.reading import parse_certificate
from dscert.errors import InputError, Problem
from dscert.model import Instance, Solution
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop
from dscert.verification.arithmetic import false_figures
from dscert.verification.claims import left_to_plan
from dscert.verification.depots import by_depot
from dscert.verification.methods import Method, MethodChoice, attempts_for
from dscert.verification.plans import cheaper_plans, is_same_solution
from dscert.verification.proving import Prover, Verification
from dscert.verification.schedule import false_schedule
from dscert.verification.witnesses import false_witnesses

__all__ = ["Method", "MethodChoice", "Verification", "read_certificate", "verify"]

_DEFAULTS = Options()


def verify(
    instance: Instance,
    text: str,
    *,
    method: MethodChoice = "auto",
    options: Options = _DEFAULTS,
    stop: Stop | None = None,
    progress: Progress | None = None,
    file: str = "certificate",
    solution: Solution | None = None,
) -> Verification:
    """Judge the JSON `text`, and compare its solution with `solution`.

    Of `options`, only the jobs, the time limit and the memory limit count.
    """
    prover = Prover(options, Stop(options.time_limit, stop), progress)
    stored = parse_certificate(text, instance, file)
    certificate = stored.certificate
    if reasons := false_figures(stored) or list(false_witnesses(certificate)) or false_schedule(stored):
        return _refuted(certificate, reasons)
    if certificate.depots:
        depots, reasons = by_depot(certificate)
        if reasons:
            return _refuted(certificate, reasons)
        verification = prover.prove_by_depot(certificate, depots, method)
    else:
        verification = prover.prove(certificate, attempts_for(method, left_to_plan(certificate)))
    # The search comes first, since it names the duty at fault.
    if verification.verdict != "refuted" and (reasons := list(cheaper_plans(certificate, solution))):
        return _refuted(certificate, reasons)
    if solution is None:
        return verification
    return replace(verification, is_of_solution=is_same_solution(solution, certificate.solution))


def read_certificate(file: str | Path, instance: Instance) -> Certificate:
    """It must be of this instance, and its figures must add up. No search is repeated: that is for `verify`."""
    stored = parse_certificate(read_json_text(Path(file)), instance, str(file))
    if reasons := false_figures(stored):
        raise InputError(Problem(str(file), reasons[0], "Certify the instance again"))
    return stored.certificate


def _refuted(certificate: Certificate, reasons: Iterable[str]) -> Verification:
    return Verification("refuted", tuple(reasons), None, certificate)
