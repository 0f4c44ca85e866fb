"""Verify a certificate from the instance alone, with arithmetic that shares nothing with the code that made it."""

from dataclasses import dataclass
from typing import Literal

from dscert.certificate.claims import Certificate
from dscert.certificate.reading import parse_certificate
from dscert.certificate.verify.arithmetic import false_figures
from dscert.certificate.verify.ceilings import ceilings_of, left_to_plan
from dscert.certificate.verify.methods import Method, MethodChoice, attempts_for, search
from dscert.certificate.verify.witnesses import false_witnesses
from dscert.model import Instance
from dscert.options import Options, Progress, Stop

__all__ = ["Method", "MethodChoice", "Verification", "verify"]

_DEFAULTS = Options()


@dataclass(frozen=True)
class Verification:
    """`reasons` say why it is refuted or undecided. `method` searched last; None if no search was needed.

    `left_to_labels` are the claims that CP-SAT left open under `auto`. It has proven all others.
    """

    verdict: Literal["verified", "refuted", "undecided"]
    reasons: tuple[str, ...]
    method: Method | None
    certificate: Certificate
    left_to_labels: tuple[str, ...] = ()


def verify(
    instance: Instance,
    text: str,
    *,
    method: MethodChoice = "auto",
    options: Options = _DEFAULTS,
    stop: Stop | None = None,
    progress: Progress | None = None,
    file: str = "certificate",
) -> Verification:
    """Judge the JSON `text`. Of `options`, only the jobs, the time limit and the memory limit count."""
    stop = Stop(options.time_limit, stop)
    stored = parse_certificate(text, instance, file)
    certificate = stored.certificate
    if reasons := false_figures(stored) or list(false_witnesses(certificate)):
        return Verification("refuted", tuple(reasons), None, certificate)

    remaining, ceilings = left_to_plan(certificate), ceilings_of(certificate)
    left: tuple[str, ...] = ()
    for attempt in attempts_for(method, remaining):
        refutation, ceilings = search(attempt, remaining, certificate.duals, ceilings, options, stop, progress)
        if refutation:
            return Verification("refuted", (refutation,), attempt.method, certificate, left)
        if not ceilings:
            return Verification("verified", (), attempt.method, certificate, left)
        if stop.due:
            break
        if attempt.yields:
            left = tuple(dict.fromkeys(ceiling.claim for ceiling in ceilings))
    why = f"stopped by {stop.reason}" if stop.due else "out of memory, or too close to call in 64-bit integers"
    doubts = tuple(f"not proven ({why}): {ceiling.claim}" for ceiling in ceilings)
    return Verification("undecided", tuple(dict.fromkeys(doubts)), attempt.method, certificate, left)
