"""The sets of duties that are searched one at a time."""

from dataclasses import dataclass
from itertools import product

from dscert.model import NO_BREAKS, BreakRule, DutyType, Instance
from dscert.options import Level


@dataclass(frozen=True)
class Relaxation:
    """A duty type with one break rule for each part, or with any parts and rules (`rules` is then None)."""

    duty_type: DutyType
    rules: tuple[BreakRule, ...] | None = None

    @property
    def rule_names(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in self.rules or () if rule != NO_BREAKS)

    @property
    def shapes(self) -> list[tuple[tuple[BreakRule, ...], ...]]:
        """For each number of parts, the rules that each part may choose from."""
        if self.rules is not None:
            return [tuple((rule,) for rule in self.rules)]
        return [(self.duty_type.break_rules,) * count for count in self.duty_type.part_counts]


def relaxations_of(instance: Instance, level: Level = "exact") -> list[Relaxation]:
    """The levels below `breaks` do not tell break rules apart."""
    duty_types = instance.rules.duty_types.values()
    if level in ("plain", "cuts"):
        return [Relaxation(duty_type) for duty_type in duty_types]
    return [
        Relaxation(duty_type, rules)
        for duty_type in duty_types
        for count in duty_type.part_counts
        for rules in product(duty_type.break_rules, repeat=count)
    ]
