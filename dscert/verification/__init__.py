"""Verify a certificate from the instance alone, with arithmetic that shares nothing with the code that made it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from dscert.certificate.claims import Certificate
from dscert.certificate.reading import parse_certificate
from dscert.certificate.writing import schedule_json
from dscert.model import Instance, Solution
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop
from dscert.verification.arithmetic import false_figures
from dscert.verification.ceilings import Ceiling, claims_of, left_to_plan
from dscert.verification.depots import by_depot
from dscert.verification.methods import Attempt, Method, MethodChoice, attempts_for, search
from dscert.verification.plans import cheaper_plans, is_same_solution
from dscert.verification.witnesses import false_witnesses

__all__ = ["Method", "MethodChoice", "Verification", "verify"]

_DEFAULTS = Options()


@dataclass(frozen=True)
class Verification:
    """`reasons` say why it is refuted or undecided. `methods` are the searches that ran.

    `method` is the one that decided: of two engines, `labels` only if CP-SAT left it a claim. None if none ran.
    Where both ran, `left_to_labels` and `left_to_cpsat` are the claims that only that one proved.
    `is_of_solution` says whether the certificate holds the duties of the solution given; None if none was.
    """

    verdict: Literal["verified", "refuted", "undecided"]
    reasons: tuple[str, ...]
    method: Method | None
    certificate: Certificate
    left_to_labels: tuple[str, ...] = ()
    left_to_cpsat: tuple[str, ...] = ()
    methods: tuple[Method, ...] = ()
    enumerated_leaves: int = 0  # those that leave a duty out, which no engine can
    is_of_solution: bool | None = None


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
    stop = Stop(options.time_limit, stop)
    stored = parse_certificate(text, instance, file)
    certificate = stored.certificate
    if reasons := false_figures(stored) or list(false_witnesses(certificate)) or _false_schedule(certificate, text):
        return Verification("refuted", tuple(reasons), None, certificate)
    if not certificate.depots:
        attempts = attempts_for(method, left_to_plan(certificate))
        verification = _searched(certificate, attempts, options, stop, progress)
    else:
        depots, reasons = by_depot(certificate)
        if reasons:
            return Verification("refuted", tuple(reasons), None, certificate)
        verification = _searched_by_depot(certificate, depots, method, options, stop, progress)
    # The search comes first, since it names the duty at fault.
    if verification.verdict != "refuted" and (reasons := list(cheaper_plans(certificate, solution))):
        return Verification("refuted", tuple(reasons), None, certificate)
    if solution is None:
        return verification
    return replace(verification, is_of_solution=is_same_solution(solution, certificate.solution))


def _searched(
    certificate: Certificate, attempts: Sequence[Attempt], options: Options, stop: Stop, progress: Progress | None
) -> Verification:
    left_open: dict[Method, dict[str, None]] = {}  # the claims that each attempt has not proven, in their order
    enumerated: dict[int, list[Ceiling]] = {}  # what is open of each leaf that leaves a duty out
    for attempt in attempts:
        attempt_stop, unproven = stop.share(1 / 2) if attempt.yields else stop, dict[str, None]()
        urgent = {claim for claims in left_open.values() for claim in claims}
        for number, claims in enumerate(claims_of(certificate)):
            ceilings = sorted(enumerated.get(number, claims.ceilings), key=lambda ceiling: ceiling.claim not in urgent)
            if ceilings and not attempt_stop.due:
                asked = claims._replace(ceilings=ceilings)
                refutation, ceilings = search(attempt, asked, options, attempt_stop, progress)
                if refutation:
                    method = attempt.method
                    return Verification("refuted", (refutation,), method, certificate, methods=(method,))
            if claims.banned:
                enumerated[number] = ceilings
            else:
                unproven |= dict.fromkeys(ceiling.claim for ceiling in ceilings)
        left_open[attempt.method] = unproven

    doubts = {claim: None for claim in unproven if all(claim in claims for claims in left_open.values())}
    doubts |= {ceiling.claim: None for ceilings in enumerated.values() for ceiling in ceilings}
    left_to_labels = tuple(claim for claim in left_open.get("cpsat", ()) if claim not in doubts)
    why = f"stopped by {stop.reason}" if stop.due else "out of memory, or too close to call in 64-bit integers"
    return Verification(
        verdict="undecided" if doubts else "verified",
        reasons=tuple(f"not proven ({why}): {claim}" for claim in doubts),
        method="labels" if left_to_labels else attempts[0].method,
        certificate=certificate,
        left_to_labels=left_to_labels,
        left_to_cpsat=tuple(claim for claim in left_open.get("labels", ()) if claim not in doubts),
        methods=tuple(left_open),
        enumerated_leaves=len(enumerated),
    )


def _searched_by_depot(
    whole: Certificate,
    depots: Mapping[str, Certificate],
    choice: MethodChoice,
    options: Options,
    stop: Stop,
    progress: Progress | None,
) -> Verification:
    """Each gets its part of the time that is left, by size. All use the same method, so that one can be named."""
    sizes = {name: 1 + len(c.instance.links) for name, c in depots.items()}
    chosen = (attempts_for(choice, left_to_plan(c)) for c in depots.values())
    attempts, results = max(chosen, key=len), dict[str, Verification]()
    for name in sorted(depots, key=sizes.__getitem__):
        its_stop = stop.share(sizes[name] / sum(size for other, size in sizes.items() if other not in results))
        result = results[name] = _searched(depots[name], attempts, options, its_stop, _progress_at(name, progress))
        if result.verdict == "refuted":
            return replace(result, reasons=tuple(f"at {name}, {text}" for text in result.reasons), certificate=whole)

    def gathered(key: str) -> tuple[str, ...]:
        return tuple(f"at {name}, {text}" for name in depots for text in getattr(results[name], key))

    doubts, left_to_labels = gathered("reasons"), gathered("left_to_labels")
    return Verification(
        verdict="undecided" if doubts else "verified",
        reasons=doubts,
        method="labels" if left_to_labels else attempts[0].method,
        certificate=whole,
        left_to_labels=left_to_labels,
        left_to_cpsat=gathered("left_to_cpsat"),
        methods=tuple(attempt.method for attempt in attempts),
        enumerated_leaves=sum(result.enumerated_leaves for result in results.values()),
    )


def _progress_at(depot: str, progress: Progress | None) -> Progress | None:
    return progress and (lambda phase, done, total: progress(f"{depot}: {phase}", done, total))


def _false_schedule(certificate: Certificate, text: str) -> list[str]:
    """A certificate need not have one."""
    stated = json.loads(text).get("schedule")
    is_true = stated is None or stated == schedule_json(certificate.schedule)
    return [] if is_true else ["schedule does not hold the hours, costs and times of its solution"]
