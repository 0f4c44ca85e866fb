"""Three ways to search for a duty that refutes a claim. A claim counts as proven only when a search says so."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from typing import Literal, NamedTuple

from dscert.legality import candidate_duties, legal_duties
from dscert.model import Duals, Duty, Instance
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.counts import Unfolding
from dscert.pricing.engine import Engine
from dscert.pricing.prices import GAIN_ALONE, Prices
from dscert.pricing.relaxation import Relaxation, relaxations_of
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Progress, Stop
from dscert.runtime.workers import run_tasks
from dscert.verification.claims import ClaimSet, GainClaim

Method = Literal["enumeration", "labels", "cpsat"]
MethodChoice = Literal["auto", Method]

MOST_ELEMENTS_TO_ENUMERATE = 120
MOST_DUTIES_TO_ENUMERATE = 20_000


class Attempt(NamedTuple):
    """One that `yields` keeps to the work limit and to half of the time, since another engine follows it."""

    method: Method
    yields: bool = False


def attempts_for(choice: MethodChoice, instance: Instance) -> tuple[Attempt, ...]:
    """Each is made on every claim, whoever the certificate credits."""
    if choice != "auto":
        return (Attempt(choice),)
    if len(instance.elements) <= MOST_ELEMENTS_TO_ENUMERATE:
        one_too_many = islice(candidate_duties(instance), MOST_DUTIES_TO_ENUMERATE, None)
        if next(one_too_many, None) is None:
            return (Attempt("enumeration"),)
    return Attempt("cpsat", yields=True), Attempt("labels")


def search(
    attempt: Attempt,
    claim_set: ClaimSet,
    options: Options,
    stop: Stop,
    progress: Progress | None,
) -> tuple[str | None, list[GainClaim]]:
    """A refutation if one was found, and the claims that are not proven. Only enumeration can ban a duty."""
    instance, duals, claims, banned = claim_set
    method = "enumeration" if banned else attempt.method
    findings = _Findings(instance, duals, stop)
    tasks: list[Callable[[Stop], None]]
    if method == "enumeration":
        tasks = [partial(findings.enumerate, claims, banned)]
    else:
        engine = _engine(attempt, Options(jobs=options.jobs, memory_limit=options.memory_limit))
        claims = _by_break_rules(instance, claims) if method == "cpsat" else claims
        cases = _Cases(instance, duals)
        tasks = [partial(findings.search, engine, cases, claim) for claim in claims]
    run_tasks(
        tasks,
        options.workers,
        findings.stop,
        progress and (lambda done: progress(f"proving the claims by {method}", done, len(tasks))),
    )
    proven = set(findings.proven)
    return min(findings.refutations, default=None), [claim for claim in claims if id(claim) not in proven]


class _Cases:
    """The prices under which a claim must hold. Only a leaf that counts several elements together has more than one."""

    def __init__(self, instance: Instance, duals: Duals) -> None:
        self.unfolding = Unfolding(instance)
        self._duals = duals
        self._costs = Costs(self.unfolding.instance)
        self._first = Prices(self._costs, next(self.unfolding.cases(duals)))

    def prices(self, allowance: Fraction) -> Iterator[Prices]:
        """They are made one by one, as a file may ask for any number."""
        later = (Prices(self._costs, case) for case in islice(self.unfolding.cases(self._duals), 1, None))
        for prices in chain([self._first], later):
            yield prices.with_gains_lowered(allowance) if allowance else prices


class _Findings:
    """What the searches find as they run side by side. The first refutation stops them all."""

    def __init__(self, instance: Instance, duals: Duals, stop: Stop) -> None:
        self._instance, self._duals = instance, duals
        self.stop = Stop(parent=stop)
        self.proven: list[int] = []
        self.refutations: list[str] = []

    def enumerate(self, claims: Sequence[GainClaim], banned: Container[Duty], stop: Stop) -> None:
        of_shape = defaultdict(list)
        for claim in claims:
            for shape in claim.relaxation.shapes:
                of_shape[claim.relaxation.duty_type.name, len(shape)].append(claim)
        for duty, cheapest in legal_duties(self._instance):
            gain = duty.gain(self._instance, self._duals)
            for claim in of_shape[duty.type, len(duty.parts)]:
                # Holding the parts to given break rules never makes a duty cheaper.
                if gain > claim.ratio * cheapest + claim.allowance and duty not in banned:
                    self._refute(claim.refutation(self._instance, self._duals, duty))
            if stop.due:
                return
        self.proven += map(id, claims)

    def search(self, engine: Engine, cases: _Cases, claim: GainClaim, stop: Stop) -> None:
        """The prices round costs down and gains up, which only makes the claim harder to prove."""
        is_proven = True
        for prices in cases.prices(claim.allowance):
            trial = prices.trial(claim.ratio) if claim.ratio else GAIN_ALONE
            if trial.ratio > claim.ratio or stop.due:
                return
            relaxation = replace(claim.relaxation, duty_type=prices.instance.rules.duty_types[_type_of(claim)])
            finding = engine.open(prices, relaxation, Effort())(trial, stop)
            for found in finding.found:
                self._refute(claim.refutation(self._instance, self._duals, cases.unfolding.original(found.duty)))
            if finding.floor is None or finding.floor < 0:
                is_proven = False
        if is_proven:
            self.proven.append(id(claim))

    def _refute(self, refutation: str | None) -> None:
        if refutation:
            self.refutations.append(refutation)
            self.stop.request("refutation")


def _type_of(claim: GainClaim) -> str:
    return claim.relaxation.duty_type.name


def _engine(attempt: Attempt, options: Options) -> Engine:
    """Imported here so that each method loads its own solver and no other."""
    if attempt.method == "labels":
        from dscert.pricing.labels import LabelEngine

        return LabelEngine(options)
    from dscert.pricing.cpsat import CpSatEngine

    return CpSatEngine(options, limits_work=attempt.yields)


def _by_break_rules(instance: Instance, claims: Sequence[GainClaim]) -> list[GainClaim]:
    """CP-SAT takes one break rule for each part."""
    return [
        replace(claim, relaxation=relaxation)
        for claim in claims
        for relaxation in relaxations_of(instance)
        if claim.relaxation in (relaxation, Relaxation(relaxation.duty_type))
    ]
