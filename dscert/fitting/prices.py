"""The costs of a fitted duty type. A plan cannot show them, so they come from other rules, or are its paid minutes."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from dscert.legality import with_best_type
from dscert.model import Duty, DutyType, Instance, Limit, Rules
from dscert.model.duty_types import PAID_TOTAL_KEYS, PRICED_COUNTS, PRICED_TIMES
from dscert.model.units import MINUTE

_ONE_A_MINUTE = Limit(rate=Fraction(1, MINUTE))
_PAY_KEYS = ("cost", "pay_rule", "report", "clear", "clock_pay", "greater_of", *PAID_TOTAL_KEYS)


def paid_minutes(stated: DutyType | None) -> DutyType:
    """A type that costs its work, or its paid time if the `stated` one has a pay rule."""
    if stated and stated.pay_rule:
        return DutyType("", paid_time=_ONE_A_MINUTE, pay_rule=stated.pay_rule)
    return DutyType("", work=_ONE_A_MINUTE)


def nearest_type(instance: Instance, duties: Iterable[Duty], costs: Rules) -> DutyType:
    """The type that most of these duties would have under the rules `costs`."""
    under_costs = replace(instance, rules=costs)
    votes = Counter(with_best_type(under_costs, duty.parts).type for duty in duties)
    return costs.duty_types[max(costs.duty_types, key=votes.__getitem__)]


def with_prices_of(model: DutyType, duty_type: DutyType) -> DutyType:
    """The duty type keeps each min and max, and moves those that the model's report and clear count in."""
    shifts = model.shifts_by_report
    limits: dict[str, Any] = {}
    for key in (*PRICED_COUNTS, *PRICED_TIMES, "start", "end"):
        fitted = getattr(duty_type, key)
        least, most = (None if side is None else side + shifts.get(key, 0) for side in (fitted.min, fitted.max))
        limits[key] = replace(getattr(model, key), min=least, max=most)
    return replace(duty_type, **{key: getattr(model, key) for key in _PAY_KEYS}, **limits)
