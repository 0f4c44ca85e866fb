"""The claims that hold for every legal duty, and so need a search."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

from dscert.certificate.claims import Certificate, Leaf, RelaxationResult
from dscert.legality import legal_cost
from dscert.model import Duals, Duty, Instance
from dscert.model.branching import Branch
from dscert.model.fixing import without_fixed
from dscert.model.text import decimal_text
from dscert.pricing.relaxation import Relaxation, relaxations_of

RelaxationKey = tuple[str, tuple[str, ...], int | None]


@dataclass(frozen=True)
class GainClaim:
    """No legal duty of the relaxation gains more than `ratio * cost + allowance`. An allowance needs a ratio of 1."""

    relaxation: Relaxation
    ratio: Fraction
    allowance: Fraction
    text: str

    @classmethod
    def on_delta(cls, relaxation: Relaxation, delta: Fraction, name: str) -> Self:
        text = f"the delta of {name} is at most {decimal_text(delta, rounding='up')}"
        return cls(relaxation, 1 + delta, Fraction(0), text)

    def refutation(self, instance: Instance, duals: Duals, duty: Duty) -> str | None:
        """Judged exactly, whatever rounding led a search to the duty."""
        cost = legal_cost(instance, duty, self.relaxation.rules)
        gain = duty.gain(instance, duals)
        if cost is None or gain <= self.ratio * cost + self.allowance:
            return None
        figures = f"costs {decimal_text(cost)} and gains {decimal_text(gain)}"
        return f"it claims that {self.text}, but the legal {duty.type} duty {duty} {figures}"


def left_to_plan(certificate: Certificate) -> Instance:
    """The instance without the solution's fixed duties. The duals and the deltas are about this one."""
    fixed = [column.duty for column in certificate.solution.columns if column.fixed]
    return without_fixed(certificate.instance, fixed)


def expected_relaxations(certificate: Certificate) -> dict[RelaxationKey, Relaxation]:
    """Between them they hold every legal duty."""
    expected: dict[RelaxationKey, Relaxation] = {}
    for relaxation in relaxations_of(certificate.instance, certificate.options.level):
        parts = None if relaxation.rules is None else len(relaxation.rules)
        expected[relaxation.duty_type.name, relaxation.rule_names, parts] = relaxation
    return expected


def key_of(result: RelaxationResult) -> RelaxationKey:
    return result.duty_type, result.break_rules, result.parts


class ClaimSet(NamedTuple):
    """What is claimed of the duties of one instance, but for the `banned` ones, under one set of duals."""

    instance: Instance
    duals: Duals
    claims: list[GainClaim]
    banned: frozenset[Duty] = frozenset()


def claims_of(certificate: Certificate) -> Iterator[ClaimSet]:
    """The root's are one for each relaxation's delta and, for a least reduced cost, one more for each duty type."""
    remaining, relaxations = left_to_plan(certificate), expected_relaxations(certificate)
    claims = [
        GainClaim.on_delta(relaxations[key_of(result)], result.delta, result.name)
        for result in certificate.relaxations
        if result.delta is not None
    ]
    if certificate.least_reduced_cost is not None and certificate.delta != 0:  # a delta of 0 says more
        claims += _on_reduced_costs(remaining, certificate.least_reduced_cost, "")
    yield ClaimSet(remaining, certificate.duals, claims)
    for number, leaf in enumerate(certificate.leaves, 1):
        branch = Branch(remaining, leaf.path)
        claims = list(_of_leaf(branch.instance, leaf, f"leaf {number}"))
        yield ClaimSet(branch.instance, leaf.duals, claims, frozenset(branch.banned))


def _of_leaf(instance: Instance, leaf: Leaf, name: str) -> Iterator[GainClaim]:
    for relaxation in map(Relaxation, instance.rules.duty_types.values()):
        if leaf.bound is None:
            yield GainClaim(relaxation, Fraction(0), Fraction(0), f"no duty has a positive gain in {name}")
        if leaf.delta is not None:
            yield GainClaim.on_delta(relaxation, leaf.delta, name)
    if leaf.least_reduced_cost is not None:
        yield from _on_reduced_costs(instance, leaf.least_reduced_cost, f" in {name}")


def _on_reduced_costs(instance: Instance, least: Fraction, where: str) -> Iterator[GainClaim]:
    text = f"no reduced cost{where} is below {decimal_text(least, rounding='down')}"
    return (
        GainClaim(Relaxation(duty_type), Fraction(1), -least, text) for duty_type in instance.rules.duty_types.values()
    )
