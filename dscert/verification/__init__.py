"""Verify a certificate from the instance alone, with arithmetic that shares nothing with the code that made it."""

import json
from dataclasses import dataclass
from typing import Literal

from dscert.certificate.claims import Certificate
from dscert.certificate.reading import parse_certificate
from dscert.certificate.writing import schedule_json
from dscert.model import Instance
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop
from dscert.verification.arithmetic import false_figures
from dscert.verification.ceilings import claims_of, left_to_plan
from dscert.verification.methods import Method, MethodChoice, attempts_for, search
from dscert.verification.witnesses import false_witnesses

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
    if reasons := false_figures(stored) or list(false_witnesses(certificate)) or _false_schedule(certificate, text):
        return Verification("refuted", tuple(reasons), None, certificate)

    left: tuple[str, ...] = ()
    unproven = claims_of(certificate)
    for attempt in attempts_for(method, left_to_plan(certificate)):
        own_stop, still_open = stop.share(1 / 2) if attempt.yields else stop, []
        for claims in unproven:
            ceilings = claims.ceilings
            if not own_stop.due:
                refutation, ceilings = search(attempt, claims, options, own_stop, progress)
                if refutation:
                    return Verification("refuted", (refutation,), attempt.method, certificate, left)
            still_open += [claims._replace(ceilings=ceilings)] if ceilings else []
        doubts = tuple(dict.fromkeys(ceiling.claim for claims in still_open for ceiling in claims.ceilings))
        if not doubts:
            return Verification("verified", (), attempt.method, certificate, left)
        if stop.due:
            break
        unproven, left = iter(still_open), doubts if attempt.yields else left
    why = f"stopped by {stop.reason}" if stop.due else "out of memory, or too close to call in 64-bit integers"
    doubts = tuple(f"not proven ({why}): {claim}" for claim in doubts)
    return Verification("undecided", doubts, attempt.method, certificate, left)


def _false_schedule(certificate: Certificate, text: str) -> list[str]:
    """A certificate need not have one."""
    stated = json.loads(text).get("schedule")
    is_true = stated is None or stated == schedule_json(certificate.schedule)
    return [] if is_true else ["schedule does not hold the hours, costs and times of its solution"]
