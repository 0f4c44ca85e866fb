"""The claims that hold for every legal duty, and so need a search."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from dscert.certificate.claims import Certificate, RelaxationResult
from dscert.legality import legal_cost
from dscert.model import Duals, Duty, Instance
from dscert.model.fixing import without_fixed
from dscert.model.text import decimal_text
from dscert.pricing.relaxation import Relaxation, relaxations_of

RelaxationKey = tuple[str, tuple[str, ...], int | None]


@dataclass(frozen=True)
class Ceiling:
    """No legal duty of the relaxation gains more than `ratio * cost + allowance`. An allowance needs a ratio of 1."""

    relaxation: Relaxation
    ratio: Fraction
    allowance: Fraction
    claim: str

    @classmethod
    def on_delta(cls, relaxation: Relaxation, delta: Fraction, name: str) -> Self:
        claim = f"the delta of {name} is at most {decimal_text(delta, rounding='up')}"
        return cls(relaxation, 1 + delta, Fraction(0), claim)

    def refutation(self, instance: Instance, duals: Duals, duty: Duty) -> str | None:
        """Judged exactly, whatever rounding led a search to the duty."""
        cost, gain = legal_cost(instance, duty, self.relaxation.rules), duty.gain(instance, duals)
        if cost is None or gain <= self.ratio * cost + self.allowance:
            return None
        figures = f"costs {decimal_text(cost)} and gains {decimal_text(gain)}"
        return f"it claims that {self.claim}, but the legal {duty.type} duty {duty} {figures}"


def left_to_plan(certificate: Certificate) -> Instance:
    return without_fixed(certificate.instance, [c.duty for c in certificate.solution.columns if c.fixed])


def expected_relaxations(certificate: Certificate) -> dict[RelaxationKey, Relaxation]:
    """Between them they hold every legal duty."""
    relaxations = relaxations_of(certificate.instance, certificate.options.relaxation)
    return {(r.duty_type.name, r.rule_names, None if r.rules is None else len(r.rules)): r for r in relaxations}


def key_of(result: RelaxationResult) -> RelaxationKey:
    return result.duty_type, result.break_rules, result.parts


def ceilings_of(certificate: Certificate) -> list[Ceiling]:
    """One for each relaxation's delta and, if a least reduced cost is claimed, one more for each duty type."""
    relaxations = expected_relaxations(certificate)
    ceilings = [
        Ceiling.on_delta(relaxations[key_of(result)], result.delta, result.name)
        for result in certificate.relaxations
        if result.delta is not None
    ]
    return [*ceilings, *_reduced_cost_ceilings(certificate)]


def _reduced_cost_ceilings(certificate: Certificate) -> Iterator[Ceiling]:
    least = certificate.least_reduced_cost
    if least is not None and certificate.delta != 0:  # a delta of 0 says more
        claim = f"no reduced cost is below {decimal_text(least, rounding='down')}"
        for duty_type in certificate.instance.rules.duty_types.values():
            yield Ceiling(Relaxation(duty_type), Fraction(1), -least, claim)
