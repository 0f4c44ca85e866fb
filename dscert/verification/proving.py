"""Has each claim of a certificate searched by each method in turn, and gives the verdict."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from dscert.certificate.claims import Certificate
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop
from dscert.verification.claims import GainClaim, claims_of, left_to_plan
from dscert.verification.methods import Attempt, Method, MethodChoice, attempts_for, search

_SHARE_OF_FIRST_ENGINE = 1 / 2  # of the time that is left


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


class Prover(NamedTuple):
    """What the searches may use, and whom they tell of their progress."""

    options: Options
    stop: Stop
    progress: Progress | None

    def prove(self, certificate: Certificate, attempts: Sequence[Attempt]) -> Verification:
        """A claim stands once any attempt has proven it, but every attempt may still refute it."""
        left_open: dict[Method, list[str]] = {}  # the texts of the claims that each attempt has not proven
        enumerated: dict[int, list[GainClaim]] = {}  # what is open of each leaf that leaves a duty out
        for attempt in attempts:
            stop = self.stop.share(_SHARE_OF_FIRST_ENGINE) if attempt.yields else self.stop
            urgent = {text for texts in left_open.values() for text in texts}
            unproven: list[str] = []
            for number, claim_set in enumerate(claims_of(certificate)):
                claims = sorted(enumerated.get(number, claim_set.claims), key=lambda claim: claim.text not in urgent)
                if claims and not stop.due:
                    asked = claim_set._replace(claims=claims)
                    refutation, claims = search(attempt, asked, self.options, stop, self.progress)
                    if refutation:
                        method = attempt.method
                        return Verification("refuted", (refutation,), method, certificate, methods=(method,))
                if claim_set.banned:
                    enumerated[number] = claims
                else:
                    unproven += [claim.text for claim in claims]
            left_open[attempt.method] = unproven
        return self._verdict(certificate, left_open, list(enumerated.values()))

    def prove_by_depot(
        self, whole: Certificate, depots: Mapping[str, Certificate], choice: MethodChoice
    ) -> Verification:
        """Each gets its part of the time that is left, by size. All use the same method, so that one can be named."""
        sizes = {name: 1 + len(depot.instance.links) for name, depot in depots.items()}
        attempts = max((attempts_for(choice, left_to_plan(depot)) for depot in depots.values()), key=len)
        results: dict[str, Verification] = {}
        for name in sorted(depots, key=sizes.__getitem__):
            size_left = sum(size for other, size in sizes.items() if other not in results)
            prover = Prover(self.options, self.stop.share(sizes[name] / size_left), _progress_at(name, self.progress))
            result = prover.prove(depots[name], attempts)
            if result.verdict == "refuted":
                return replace(result, reasons=_at_depot(name, result.reasons), certificate=whole)
            results[name] = result

        def gathered(key: str) -> tuple[str, ...]:
            return tuple(text for name in depots for text in _at_depot(name, getattr(results[name], key)))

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

    def _verdict(
        self, certificate: Certificate, left_open: Mapping[Method, list[str]], enumerated: Sequence[list[GainClaim]]
    ) -> Verification:
        methods = tuple(left_open)
        open_to_all = set.intersection(*map(set, left_open.values()))
        doubts = dict.fromkeys(text for text in left_open[methods[-1]] if text in open_to_all)
        doubts |= dict.fromkeys(claim.text for claims in enumerated for claim in claims)

        def proven_only_without(method: Method) -> tuple[str, ...]:
            return tuple(text for text in dict.fromkeys(left_open.get(method, ())) if text not in doubts)

        left_to_labels = proven_only_without("cpsat")
        why = "out of memory, or too close to call in 64-bit integers"
        if self.stop.due:
            why = f"stopped by {self.stop.reason}"
        return Verification(
            verdict="undecided" if doubts else "verified",
            reasons=tuple(f"not proven ({why}): {text}" for text in doubts),
            method="labels" if left_to_labels else methods[0],
            certificate=certificate,
            left_to_labels=left_to_labels,
            left_to_cpsat=proven_only_without("labels"),
            methods=methods,
            enumerated_leaves=len(enumerated),
        )


def _at_depot(depot: str, texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"at {depot}, {text}" for text in texts)


def _progress_at(depot: str, progress: Progress | None) -> Progress | None:
    if progress is None:
        return None
    return lambda phase, done, total: progress(f"{depot}: {phase}", done, total)
