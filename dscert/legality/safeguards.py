"""What a new plan must keep where the contract is unknown, so that it is no dearer under any usual one.

With no more duties, and for each threshold no more paid time beyond it, a plan costs no more under any fixed cost,
guarantee or scale of overtime. The other safeguards do the same for premiums on spread and splits, and for paid meals.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import attrgetter
from typing import Literal, NamedTuple

from dscert.legality.workload import LONG_GAP, Workload
from dscert.model import DutyType, Limit, Rules
from dscert.model.duty_types import PRICED_COUNTS, PRICED_TIMES
from dscert.model.units import HOUR, MINUTE

Subject = Literal["duties", "long gaps", "night", "longest gap", "spread", "vehicles", "paid time"]


class Safeguard(NamedTuple):
    """The sum of `measure` over a plan's duties may not pass `most`. `threshold` is that of paid time."""

    name: str
    subject: Subject
    measure: Callable[[Workload], int]
    most: int = 0
    threshold: int = 0


def has_fitted_costs(rules: Rules) -> bool:
    """Whether every duty costs just its paid minutes, which is what a fit puts in place of a contract."""
    return rules.fitted and all(map(_costs_its_paid_minutes, rules.duty_types.values()))


def _costs_its_paid_minutes(duty_type: DutyType) -> bool:
    prices = {key: replace(getattr(duty_type, key), min=None, max=None) for key in (*PRICED_COUNTS, *PRICED_TIMES)}
    priced = [limit for limit in prices.values() if limit.is_priced]
    return not duty_type.cost and priced == [Limit(rate=Fraction(1, MINUTE))]


def safeguards_of(given: Sequence[Workload]) -> list[Safeguard]:
    """Each at the given plan's own figure."""
    safeguards = [
        Safeguard("duties", "duties", lambda _: 1),
        Safeguard("spread", "spread", attrgetter("spread")),
        Safeguard("vehicles left alone", "vehicles", lambda duty: -duty.with_vehicle),
        Safeguard("vehicles left unpaid", "vehicles", lambda duty: -duty.paid_with_vehicle),
    ]
    for key, noun in (("longest_gap", "gap"), ("longest_break", "break"), ("longest_night_break", "break at night")):
        longest = max(map(attrgetter(key), given), default=0)
        subject: Subject = "night" if key == "longest_night_break" else "long gaps"
        safeguards.append(Safeguard(f"duties with a long {noun}", subject, partial(_reaches, key, LONG_GAP)))
        safeguards.append(Safeguard(f"longest {noun}", "longest gap", partial(_reaches, key, longest + 1)))
    most_hours = math.ceil(max((duty.paid for duty in given), default=0) / HOUR)
    for hours in range(1, most_hours + 1):
        beyond = partial(_paid_beyond, hours * HOUR)
        safeguards.append(Safeguard(f"paid time beyond {hours} h", "paid time", beyond, threshold=hours * HOUR))
    return [safeguard._replace(most=sum(map(safeguard.measure, given))) for safeguard in safeguards]


def broken_safeguards(given: Sequence[Workload], new: Sequence[Workload]) -> list[str]:
    return [guard.name for guard in safeguards_of(given) if sum(map(guard.measure, new)) > guard.most]


def _reaches(key: str, seconds: int, duty: Workload) -> int:
    return 1 if getattr(duty, key) >= seconds else 0


def _paid_beyond(seconds: int, duty: Workload) -> int:
    return max(0, duty.paid - seconds)
