import random
import re
from dataclasses import replace
from itertools import product

from hypothesis import given, settings

from dscert.legality.crediting import creditings
from dscert.legality.segments import Segment
from dscert.legality.shortfall import shortfall, without_limits
from dscert.model import BreakRule, Limit
from tests.support.random_instances import random_instance, seeds


def by_the_book(segments, rule):
    """The totals that can be credited, from trying all three choices for each rest."""
    totals = set()
    for choices in product(*(("no", "mandatory", "optional") if segment.rest else ("no",) for segment in segments)):
        windows, stretches, breaks, credited = [0], [[0, 0]], [], 0
        for segment, choice in zip(segments, choices, strict=True):
            work = segment.work + (segment.rest if choice == "no" else 0)
            windows[-1] += work
            stretches[-1][0] += work
            stretches[-1][1] += segment.driving
            if choice != "no":
                credited += segment.rest
                stretches.append([0, 0])
            if choice == "mandatory":
                breaks.append(segment.rest)
                windows.append(0)
        optional = [segment.rest for segment, choice in zip(segments, choices, strict=True) if choice == "optional"]
        basis = sum(windows) if rule.basis == "work" else sum(segment.driving for segment in segments)
        demands = [
            not optional or (rule.optional_break is not None and min(optional) >= rule.optional_break),
            rule.kind != "none" or not credited,
            rule.kind != "block" or (len(breaks) == len(rule.blocks) and all(map(int.__ge__, breaks, rule.blocks))),
            rule.kind != "quotient" or all(rest >= rule.min_break for rest in breaks),
            rule.kind != "quotient" or rule.quotient * sum(breaks) >= basis,
            rule.part_work.allows(sum(windows)),
            not breaks or (rule.work_before.allows(windows[0]) and rule.work_after.allows(windows[-1])),
            all(map(rule.work_between.allows, windows[1:-1])),
            all(
                rule.continuous_work.allows(work) and rule.continuous_driving.allows(driving)
                for work, driving in stretches
            ),
        ]
        if all(demands):
            totals.add(credited)
    return totals


@settings(max_examples=5 * settings().max_examples)
@given(seeds)
def test_creditings_equal_trying_every_choice_and_each_failure_has_a_reason(seed):
    rng, segments, clock = random.Random(seed), [], 0
    for _ in range(rng.randint(1, 6)):
        work, rest = rng.randint(0, 9) * 300, rng.randint(0, 3) * 300
        clock += work + rest
        segments.append(Segment(work, rng.choice([0, work]), rest, clock))
    for duty_type in random_instance(seed, tasks=1, agreement=False).rules.duty_types.values():
        for rule in duty_type.break_rules:
            found = creditings(segments, rule)
            assert set(found) == by_the_book(segments, rule)
            assert all(
                total == sum(credit.end - credit.start for credit in credits) for total, credits in found.items()
            )
            if not found:
                check_shortfall(segments, rule)


def check_shortfall(segments, rule):
    """The limits that it names, at the values that it names, are enough. "At best" is beyond every crediting."""
    reason, seconds = shortfall(segments, rule)
    assert seconds > 0
    named = re.findall(r"(\w+) is (\d+) min(?: (\d+) s)?( at best)?, [^,]* the (min|max) of", reason)
    assert bool(named) == bool(by_the_book(segments, without_limits(rule)))
    eased = rule
    for key, minutes, odd_seconds, is_best, side in named:
        value = 60 * int(minutes) + int(odd_seconds or 0)
        eased = replace(eased, **{key: replace(getattr(eased, key), **{side: value})})
        tighter = Limit(**{side: value + (1 if side == "min" else -1)})
        assert not (is_best and by_the_book(segments, replace(without_limits(rule), **{key: tighter})))
    assert not named or by_the_book(segments, eased)


def test_limits_that_fail_only_together():
    """Either limit alone can be kept, so no value is "at best". The nearest crediting misses by 40, not by 140."""
    works, rule = (200, 140, 270), BreakRule("meal", "block", (1800,), work_before=Limit(max=19800))
    segments = [Segment(60 * work, 0, 0 if work == 270 else 1800, 0) for work in works]
    reason, seconds = shortfall(segments, replace(rule, work_after=Limit(max=18000)))
    assert reason == "with the nearest choice of breaks, work_before is 370 min, 40 min over the max of 330 min"
    assert seconds == 40 * 60
