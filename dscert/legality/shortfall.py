"""Why a part fails a break rule, and by how much."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dscert.legality.crediting import creditings, quotient_due
from dscert.legality.driving import driving_shortfall
from dscert.legality.segments import Segment, Shortfall
from dscert.model import BreakRule
from dscert.model.text import duration_text

_LIMITS = ("part_work", "continuous_driving", "continuous_work", "work_before", "work_between", "work_after")


class _Side(NamedTuple):
    """The min or the max of one of a rule's limits."""

    key: str
    name: str
    value: int

    def eased(self, seconds: int) -> int:
        return self.value + (seconds if self.name == "max" else -seconds)

    def missed_by(self, seconds: int) -> str:
        word = "over" if self.name == "max" else "under"
        return f"{duration_text(seconds)} {word} the {self.name} of {duration_text(self.value)}"


def shortfall(segments: Sequence[Segment], rule: BreakRule) -> Shortfall:
    """Describe the crediting whose worst miss is least. The part would be legal with the limits at the values named."""
    for driving_rule in rule.driving_rules:
        if miss := driving_shortfall(segments, driving_rule):
            return miss
    if not creditings(segments, without_limits(rule)):
        return _too_few_breaks(segments, rule)
    sides = _sides(rule)
    length = sum(segment.work + segment.rest for segment in segments)

    def least_easing(varied: Sequence[_Side], others: Mapping[_Side, int]) -> int:
        def is_enough(seconds: int) -> bool:
            return bool(creditings(segments, _eased(rule, {**others, **dict.fromkeys(varied, seconds)})))

        return bisect_left(range(max(length, *(side.value for side in sides))), True, key=is_enough)

    easing = dict.fromkeys(sides, least_easing(sides, {}))
    for side in sides:
        easing[side] = least_easing([side], easing)
    missed = {side: seconds for side, seconds in easing.items() if seconds}
    side, worst = max(missed.items(), key=lambda pair: pair[1])
    if len(missed) == 1 and least_easing([side], {}) == worst:
        return Shortfall(f"{side.key} is {duration_text(side.eased(worst))} at best, {side.missed_by(worst)}", worst)
    misses = (
        f"{limit.key} is {duration_text(limit.eased(seconds))}, {limit.missed_by(seconds)}"
        for limit, seconds in missed.items()
    )
    return Shortfall(f"with the nearest choice of breaks, {', and '.join(misses)}", worst)


def without_limits(rule: BreakRule) -> BreakRule:
    """The rule's demand for breaks alone."""
    return BreakRule(rule.name, rule.kind, rule.blocks, rule.quotient, rule.min_break, rule.basis, rule.optional_break)


def _sides(rule: BreakRule) -> list[_Side]:
    values = ((key, name, getattr(getattr(rule, key), name)) for key in _LIMITS for name in ("max", "min"))
    return [_Side(key, name, value) for key, name, value in values if value is not None]


def _eased(rule: BreakRule, easing: Mapping[_Side, int]) -> BreakRule:
    """Limits that `easing` leaves out are dropped."""
    rule = without_limits(rule)
    for side, seconds in easing.items():
        rule = replace(rule, **{side.key: replace(getattr(rule, side.key), **{side.name: side.eased(seconds)})})
    return rule


def _too_few_breaks(segments: Sequence[Segment], rule: BreakRule) -> Shortfall:
    rests = [segment.rest for segment in segments if segment.rest]
    if rule.kind == "block":
        offered = f"its rests are {', '.join(map(duration_text, rests))}" if rests else "it has no rest"
        reason = f"needs breaks of at least {', then '.join(map(duration_text, rule.blocks))}, but {offered}"
        return Shortfall(reason, _missing_from_blocks(rests, rule.blocks))
    counted = sum(rest for rest in rests if rest >= rule.min_break)
    credited = sum(rest for rest in rests if rest >= (rule.shortest_credit or 0))
    if rule.basis == "driving":
        basis = sum(segment.driving for segment in segments)
    else:
        basis = sum(segment.work + segment.rest for segment in segments) - credited
    needed = quotient_due(rule, basis)
    reason = (
        f"{duration_text(basis)} of {rule.basis} need {duration_text(needed)} of breaks, but its rests of at least "
        f"{duration_text(rule.min_break)} add up to {duration_text(counted)}, {duration_text(needed - counted)} short"
    )
    return Shortfall(reason, needed - counted)


def _missing_from_blocks(rests: Sequence[int], blocks: Sequence[int]) -> int:
    """The least that must be added to the rests for them to hold the blocks in order."""
    missing = [0] * (len(rests) + 1)  # by how many of the rests are at hand
    for block in blocks:
        earlier, missing = missing, [missing[0] + block]
        for count, rest in enumerate(rests, 1):
            missing.append(min(missing[-1], earlier[count] + block, earlier[count - 1] + max(0, block - rest)))
    return max(1, missing[-1])
