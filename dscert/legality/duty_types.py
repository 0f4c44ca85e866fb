"""The type of a duty that comes without one."""

from fractions import Fraction

from dscert.legality.evaluator import evaluate, legal_cost
from dscert.model import Duty, Instance


def with_best_type(instance: Instance, parts: tuple[tuple[str, ...], ...]) -> Duty:
    """The cheapest legal type, or else the one that the duty misses by least."""
    types = instance.rules.duty_types

    def distance(duty: Duty) -> tuple[bool, bool, int, int]:
        violations = evaluate(instance, duty).nearest_violations
        return (
            any(violation.rule == "duty_types" for violation in violations),
            len(parts) not in types[duty.type].part_counts,
            sum(violation.miss for violation in violations),
            -len(types[duty.type].break_rules),  # more ways to mend it
        )

    duties = [Duty(name, parts) for name in types]
    costs: dict[Duty, Fraction] = {duty: cost for duty in duties if (cost := legal_cost(instance, duty)) is not None}
    return min(costs, key=costs.__getitem__) if costs else min(duties, key=distance)
