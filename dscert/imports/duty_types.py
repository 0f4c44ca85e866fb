"""The type of a duty that comes without one."""

from fractions import Fraction

from dscert.legality import evaluate
from dscert.model import Duty, Instance


def with_best_type(instance: Instance, parts: tuple[tuple[str, ...], ...]) -> Duty:
    """The cheapest legal type, or else the one that the duty comes nearest to."""

    def rank(duty: Duty) -> tuple[bool, int, Fraction]:
        evaluation = evaluate(instance, duty)
        has_other_parts = len(parts) not in instance.rules.duty_types[duty.type].part_counts
        return (
            has_other_parts,
            len({violation.rule for violation in evaluation.violations}),
            evaluation.cost or Fraction(0),
        )

    return min((Duty(name, parts) for name in instance.rules.duty_types), key=rank)
