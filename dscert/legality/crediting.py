"""The ways in which a part's rests can be credited under one break rule."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dscert.legality.driving import driving_shortfall
from dscert.legality.segments import Segment
from dscert.model import BreakRule


class Credit(NamedTuple):
    start: int
    end: int
    mandatory: bool


_Tally = tuple[int, int, int, int, int, int]
"""All that the rest of a part needs to know about its beginning: the mandatory breaks, the work since the last one, the
work and the driving since any credited rest, the seconds toward the quotient, and all seconds credited."""


def creditings(segments: Sequence[Segment], rule: BreakRule) -> dict[int, tuple[Credit, ...]]:
    """One legal crediting for each total of credited seconds that the rule allows; empty if the part fails it."""
    for driving_rule in rule.driving_rules:
        if driving_shortfall(segments, driving_rule):
            return {}
    # Tallies that the rule never reads stay 0, so that creditings which differ only there merge.
    has_windows = rule.work_before.is_bounded or rule.work_between.is_bounded or rule.work_after.is_bounded
    counts_work, counts_driving = rule.continuous_work.is_bounded, rule.continuous_driving.is_bounded
    shortest = rule.shortest_credit
    length = sum(segment.work + segment.rest for segment in segments)
    all_driving = sum(segment.driving for segment in segments)
    rests = [segment.rest for segment in segments if shortest is not None and segment.rest >= shortest]
    least_basis = length - sum(rests) if rule.basis == "work" else all_driving
    least_mandatory = quotient_due(rule, least_basis) if rule.kind == "quotient" else 0
    tallies: dict[_Tally, tuple[Credit, ...]] = {(0, 0, 0, 0, 0, 0): ()}
    work = driving = 0  # since the last rest that could be credited
    for segment in [*segments, None]:  # None is the end of the part
        if segment is not None:
            work, driving = work + segment.work, driving + segment.driving
            if shortest is None or segment.rest < shortest:
                work += segment.rest
                continue
        earlier, tallies = tallies, {}
        fewest_breaks, fewest_seconds = len(rule.blocks) - len(rests), least_mandatory - sum(rests)
        for (breaks, window, stretch_work, stretch_driving, mandatory, credited), credits in earlier.items():
            if breaks < fewest_breaks or mandatory < fewest_seconds:
                continue  # not even all the rests that are left would be enough
            if has_windows:
                window += work
            if counts_work:
                stretch_work += work
            if counts_driving:
                stretch_driving += driving
            if not (rule.continuous_work.allows(stretch_work) and rule.continuous_driving.allows(stretch_driving)):
                continue
            tally = (breaks, window, stretch_work, stretch_driving, mandatory, credited)
            if segment is None:
                tallies.setdefault(tally, credits)
                continue
            # The rest is either left uncredited, and so counts as work, or is credited in any way that the rule has.
            if has_windows:
                window += segment.rest
            if counts_work:
                stretch_work += segment.rest
            tallies.setdefault((breaks, window, stretch_work, stretch_driving, mandatory, credited), credits)
            for after, is_mandatory in _credit(tally, segment.rest, rule):
                if after not in tallies:
                    tallies[after] = (*credits, Credit(segment.end - segment.rest, segment.end, is_mandatory))
        if not tallies:
            break
        work = driving = 0
        rests = rests[1:]
    return {tally[-1]: credits for tally, credits in tallies.items() if _meets(rule, tally, length, all_driving)}


def _credit(tally: _Tally, rest: int, rule: BreakRule) -> Iterator[tuple[_Tally, bool]]:
    breaks, window, _, _, mandatory, credited = tally
    if (rule.work_between if breaks else rule.work_before).allows(window):
        if rule.kind == "quotient" and rest >= rule.min_break:
            yield (1, 0, 0, 0, mandatory + rest, credited + rest), True
        elif rule.kind == "block" and breaks < len(rule.blocks) and rest >= rule.blocks[breaks]:
            yield (breaks + 1, 0, 0, 0, 0, credited + rest), True
    if rule.optional_break is not None and rest >= rule.optional_break:
        yield (breaks, window, 0, 0, mandatory, credited + rest), False


def quotient_due(rule: BreakRule, basis: int) -> int:
    """The seconds of mandatory breaks that a quotient rule asks for: the basis over the quotient, rounded up."""
    return -(-basis * rule.quotient.denominator // rule.quotient.numerator)


def _meets(rule: BreakRule, tally: _Tally, length: int, driving: int) -> bool:
    breaks, window, _, _, mandatory, credited = tally
    work = length - credited
    if rule.kind == "block" and breaks != len(rule.blocks):
        return False
    if rule.kind == "quotient" and mandatory < quotient_due(rule, work if rule.basis == "work" else driving):
        return False
    return rule.part_work.allows(work) and (not breaks or rule.work_after.allows(window))
