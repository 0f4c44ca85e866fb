"""The levels of the ladder. Each is the same instance under looser rules, so the evaluator judges them all."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from dscert.legality import legal_cost
from dscert.model import (
    ANYWHERE,
    BreakRule,
    DrivingRule,
    Duty,
    DutyBreak,
    DutyType,
    Element,
    Instance,
    Limit,
    PayRule,
    Window,
)
from dscert.options import Level
from dscert.pricing.cpsat.rests import Frame
from dscert.pricing.lowering import Variant
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation


class Unpaid(NamedTuple):
    """In `frame`, the rests that count add up to an amount within `counted`, and one may have to be well placed.

    The frame stays as it was when the cases were made. In a narrower one less counts, so a duty could drop out of its
    case after the case that would then hold it has been searched.
    Unpaid is `fixed`, or if that is None all that counts in the graph's present frame.
    """

    frame: Frame
    counted: Limit
    fixed: int | None = None
    is_well_placed: bool = False


class Case(NamedTuple):
    """Some of a rung's duties, for which more rules are sums. A duty break is `met`, `spared` or not yet decided.

    Its duties keep every choice of `unpaid`, and the last sets their pay. With none, all rests that may count do.
    The graph tracks the driving scopes of the numbers in `tracked`.
    """

    met: tuple[DutyBreak, ...] = ()
    spared: tuple[DutyBreak, ...] = ()
    unpaid: tuple[Unpaid, ...] = ()
    tracked: tuple[int, ...] = ()


@dataclass(frozen=True)
class Rung:
    """A variant of a relaxation at one level. `instance` has the type as written. The graph has a copy of the network
    for each of `rules`.

    An `expanded` graph works one part in each copy. The time-line graph works all parts in its only one.
    """

    prices: Prices
    instance: Instance
    variant: Variant
    rules: tuple[BreakRule, ...]
    expanded: bool
    case: Case = field(default_factory=Case)

    @property
    def duty_type(self) -> DutyType:
        return self.variant.duty_type

    @property
    def reads_links(self) -> bool:
        return bool(self.variant.tallies) or any(rule.at for rule in self.duty_type.all_duty_breaks)

    @property
    def driving_scopes(self) -> list[tuple[DrivingRule, int | None]]:
        """Each driving rule, with its part if it is a break rule's."""
        of_parts = [(driving, part) for part, rule in enumerate(self.rules) for driving in rule.driving_rules]
        return [*((driving, None) for driving in self.duty_type.driving_rules), *of_parts]

    @property
    def reads_rests(self) -> bool:
        return bool(self.duty_type.pay_rule or self.duty_type.duty_breaks or self.driving_scopes)

    def cost(self, duty: Duty) -> Fraction | None:
        return legal_cost(self.instance, duty, self.rules if self.expanded else None)


def rungs_of(prices: Prices, loose: Instance, relaxation: Relaxation, level: Level) -> list[Rung]:
    """One for each variant. `loose` is `loosened(prices.instance, level)`."""
    duty_type, lowering = loose.rules.duty_types[relaxation.duty_type.name], prices.costs.lowering
    if level in ("plain", "cuts"):
        variants = lowering.variants_of(duty_type)
        return [Rung(prices, loose, variant, duty_type.break_rules, expanded=False) for variant in variants]
    if relaxation.rules is None:
        raise ValueError(f"the level {level} needs a break rule for each part")
    rules = relaxation.rules if level == "exact" else tuple(map(_without_sub_path_limits, relaxation.rules))
    return [
        Rung(prices, loose, variant, rules, expanded=True) for variant in lowering.variants_of(duty_type, len(rules))
    ]


def loosened(instance: Instance, level: Level) -> Instance:
    """Limits and penalties are only ever dropped, so a legal duty stays legal with its crediting and gets no dearer."""
    if level in ("breaks", "exact"):
        return instance
    duty_types = {name: _on_time_line(duty_type, level) for name, duty_type in instance.rules.duty_types.items()}
    elements = instance.elements
    if level == "plain":
        elements = {name: _anywhere(element) for name, element in elements.items()}
    return Instance(elements, instance.links, replace(instance.rules, duty_types=duty_types))


def _without_sub_path_limits(rule: BreakRule) -> BreakRule:
    """What is left is a row on the expanded graph, or continuous driving, which the level below already has."""
    rule = replace(rule, continuous_work=Limit())
    if rule.kind == "quotient":
        return replace(rule, work_before=Limit(), work_between=Limit(), work_after=Limit())
    return rule


def _on_time_line(duty_type: DutyType, level: Level) -> DutyType:
    """The time line cannot tell parts apart, so of a part's price only the rate is left. Pay keeps its higher cap."""
    duration, pay = duty_type.part_duration, duty_type.pay_rule
    loose = replace(
        duty_type,
        break_rules=(_any_of(duty_type.break_rules, level),),
        part_duration=Limit(duration.min, duration.max, duration.rate),
        part_pieces=Limit(rate=duty_type.part_pieces.rate),
        driving_rules=(),
        duty_breaks=(),
        later_part_start=Limit(),
        earlier_part_end=Limit(),
        pay_rule=pay and PayRule(pay.name, Window(pay.unpaid.min_rest, cap=pay.top_cap)),
    )
    if level == "cuts":
        return loose
    return replace(
        loose, part_duration=Limit(rate=duration.rate), piece_duration=Limit(), part_gap=Limit(duty_type.part_gap.min)
    )


def _any_of(rules: tuple[BreakRule, ...], level: Level) -> BreakRule:
    """A rule that asks for no break and may credit every rest that one of `rules` may."""
    shortest = min((length for rule in rules if (length := rule.shortest_credit) is not None), default=None)
    driving = [rule.continuous_driving.max for rule in rules if rule.continuous_driving.max is not None]
    longest = max(driving) if level == "cuts" and len(driving) == len(rules) else None
    return BreakRule("any", "block", optional_break=shortest, continuous_driving=Limit(max=longest))


def _anywhere(element: Element) -> Element:
    return replace(element, parts_before=ANYWHERE, parts_after=ANYWHERE, pieces_before=ANYWHERE, pieces_after=ANYWHERE)
