"""Seeded clauses of an agreement, to lay over a random instance."""

import random
from dataclasses import replace
from fractions import Fraction

from dscert.model import (
    NO_BREAKS,
    BreakRule,
    ClockPay,
    DrivingRule,
    DutyBreak,
    DutyShare,
    GapBand,
    Group,
    Hours,
    Instance,
    Limit,
    LongStretch,
    Unmixed,
)
from dscert.model.units import DAY
from tests.support.random_instances import random_instance

PLACES = ("yard", "town", "loop")


def instance_with_clauses(seed, clause=None, tasks=None):
    """It has the named clause, and each other now and then. Many of its limits go, so that duties are left."""
    plain = random_instance(seed, tasks or 5 + seed % 4, agreement=seed % 3 == 0)
    rng = random.Random(f"clauses {seed}")
    grid = 301 if any(element.start % 60 for element in plain.elements.values()) else 300
    if max(element.end for element in plain.elements.values()) < 100 * 60:
        grid = 60
    types = {}
    for name, duty_type in plain.rules.duty_types.items():
        duty_type = _loosened(rng, grid, duty_type)
        for key, add in _OF_A_TYPE.items():
            if key == clause or rng.random() < 0.2:
                duty_type = add(rng, grid, duty_type)
        types[name] = duty_type
    bases = dict(plain.rules.base_constraints)
    for name in ("long", "other"):
        if (clause == "share" and name == "long") or rng.random() < 0.15:
            bases[name] = _share(rng, grid, sorted(types)).as_row(name)
    elements = [_placed(rng, element) for element in plain.elements.values()]
    links = [link for link in plain.links.values() if link.kind != "split" or rng.random() < 0.9]
    return Instance.build(elements, links, replace(plain.rules, duty_types=types, base_constraints=bases))


def _placed(rng, element):
    origin, destination = rng.choices(PLACES, k=2)
    return replace(
        element, origin=origin, destination=destination, route=rng.choice("123 ").strip(), block=rng.choice("AB")
    )


def _loosened(rng, grid, duty_type):
    keys = ("spread", "duty_time", "work", "driving", "part_duration", "piece_duration", "pieces", "part_pieces")
    changes = {key: replace(getattr(duty_type, key), min=None, max=None) for key in keys if rng.random() < 0.7}
    if rng.random() < 0.6:
        meals = BreakRule("meals", "block", optional_break=rng.randint(1, 4) * grid)
        changes["break_rules"] = (rng.choice([NO_BREAKS, meals, meals]),)
    if rng.random() < 0.5:
        changes |= {"parts": replace(duty_type.parts, min=None, max=rng.randint(2, 3)), "part_gap": Limit()}
    return replace(duty_type, **changes)


def _rate(rng):
    return Fraction(rng.choice([0, 5, 12, 30, 30]), 1200)


def _hours(rng, grid, longest):
    start = rng.randint(0, 50) * grid
    return Hours(start, start + rng.randint(3, longest) * grid)


def _clock_pay(rng, grid, duty_type):
    hours = _hours(rng, grid, 25)
    if rng.random() < 0.4:  # all the rest of the day, over midnight
        hours = Hours(hours.end, hours.start + DAY)
    pay = ClockPay("night", hours, _rate(rng), rng.choice([None, 1, 2 * grid, 4 * grid]))
    return replace(duty_type, clock_pay=(pay,))


def _paid_total(rng, grid, duty_type):
    rate = _rate(rng)
    most = rng.choice([None, None, rng.randint(18, 50) * grid])
    paid = Limit(None, most, rate, rng.randint(5, 40) * grid, rate * rng.choice([0, 1, 1]), _rate(rng))
    breaks = tuple(replace(rule, basis="work") for rule in duty_type.duty_breaks)
    switches = {"paid_breaks": rng.random() < 0.3, "unpaid_travel": rng.random() < 0.4}
    return replace(duty_type, paid_time=paid, pay_rule=None, duty_breaks=breaks, **switches)


def _gap_pay(rng, grid, duty_type):
    bands = []
    for first in sorted(rng.sample(range(20), rng.randint(1, 3))):
        share = Fraction(rng.choice([0, 0, 35, 50, 100]), 100)
        flat = rng.choice([0, 0, 3 * grid]) + rng.choice([0, share * first * grid])
        bands.append(GapBand(first * grid, Fraction(flat), share))
    parts = replace(duty_type.parts, min=rng.choice([None, 2]), max=rng.randint(2, 3))
    return replace(_paid_total(rng, grid, duty_type), gap_pay=tuple(bands), parts=parts)


def _greater_of(rng, grid, duty_type):
    keys = ["spread", "duty_time", "work", "driving", *(pay.name for pay in duty_type.clock_pay)]
    if duty_type.counts_paid_total:
        keys += ["paid_time"]
    named = tuple(sorted(rng.sample(keys, 2)))
    premiums = {
        key: replace(getattr(duty_type, key), target=rng.randint(4, 30) * grid, over=_rate(rng))
        for key in named
        if key != "night"
    }
    return replace(duty_type, greater_of=named, **premiums)


def _report(rng, grid, duty_type):
    return replace(duty_type, report=rng.randint(0, 4) * grid, clear=rng.randint(0, 2) * grid)


def _meal(rng, grid, duty_type):
    within = rng.choice([None, _hours(rng, grid, 25), _hours(rng, grid, 25)])
    rule = DutyBreak(
        f"{duty_type.name}_meal",
        over=rng.choice([-1, -1, rng.randint(5, 25) * grid]),
        min_break=rng.randint(0, 2) * grid,
        **rng.choice([{"total": 3 * grid}, {"one_break": 2 * grid}, {"first_by": rng.randint(2, 15) * grid}]),
        between_parts=rng.random() < 0.7,
        within=within,
        at=rng.choice([(), ("yard",), ("town", "yard")]),
        if_on_duty=rng.choice([within, _hours(rng, grid, 8)]) or within,
        penalty=rng.choice([None, Fraction(0), Fraction(15, 2)]),
    )
    if duty_type.pay_rule and rng.random() < 0.5:
        duty_type = replace(duty_type, pay_rule=replace(duty_type.pay_rule, only_if=rule))
    return replace(duty_type, duty_breaks=(rule, *duty_type.duty_breaks))


def _part_clocks(rng, grid, duty_type):
    def limit():
        return Limit(rng.choice([None, rng.randint(5, 30) * grid]), rng.choice([None, rng.randint(30, 55) * grid]))

    parts = replace(duty_type.parts, max=max(2, duty_type.most_parts))
    return replace(duty_type, parts=parts, later_part_start=limit(), earlier_part_end=limit())


def _unmixed(rng, grid, duty_type):
    lines = Unmixed("lines", (Group("east", ("1", "2")), Group("west", rng.choice([("3",), ("2", "3")]))))
    fleets = Unmixed("fleets", (Group("buses", blocks=("B*",)), Group("trams", ("1",), ("A",))))
    return replace(duty_type, unmixed=rng.choice([(lines,), (lines,), (fleets,), (fleets, lines)]))


def _long_stretch(rng, grid, duty_type):
    over = rng.randint(3, 12) * grid - rng.randint(0, 1)
    demands = {
        "breaks": rng.randint(1, 6) * grid,
        "within": rng.randint(14, 32) * grid,
        "then": rng.randint(2, 7) * grid,
    }
    long = LongStretch(over, **dict(rng.sample(sorted(demands.items()), rng.randint(1, 3))))
    pauses = rng.choice([((2 * grid,),), ((4 * grid,),), ((5 * grid,), (grid, 2 * grid))])
    switches = {"in_order": rng.random() < 0.5, "whole_gap": rng.random() < 0.3}
    rule = DrivingRule(f"{duty_type.name}_long", rng.randint(14, 28) * grid, pauses, **switches, long_stretch=long)
    if rng.random() < 0.6:
        return replace(duty_type, driving_rules=(rule,))
    of_parts = BreakRule(f"{duty_type.name}_stretches", "block", optional_break=2 * grid, driving_rules=(rule,))
    return replace(duty_type, break_rules=(of_parts,))


def _share(rng, grid, types):
    key = rng.choice(["spread", "spread", "start", "end", "parts", None])
    sizes = [1, 2] if key == "parts" else sorted(rng.randint(5, 45) * grid for _ in range(2))
    limit = rng.choice([Limit(min=sizes[1]), Limit(max=sizes[0]), Limit(*sizes)]) if key else Limit()
    counted = tuple(sorted(rng.sample(types, rng.randint(1, len(types)))))
    ratio = rng.choice([Fraction(35, 100), Fraction(1, 3), Fraction(1, 2), Fraction(3, 4)])
    return DutyShare(counted, tuple(types), ratio, rng.random() < 0.6, key, limit)


_OF_A_TYPE = {
    "clock pay": _clock_pay,
    "paid total": _paid_total,
    "gap pay": _gap_pay,
    "greater of": _greater_of,
    "report": _report,
    "meal": _meal,
    "part clocks": _part_clocks,
    "unmixed": _unmixed,
    "long stretch": _long_stretch,
}
CLAUSES = (*_OF_A_TYPE, "share")
