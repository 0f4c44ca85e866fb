"""Whether one instance is at least as strict as another, so that its best plan cannot be the cheaper.

An end of a range rests on this. So only the fields that are listed here may differ, each in the way that is listed: a
field that the model gains must be equal, until it is shown to do nothing but ban duties or raise their costs.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from operator import eq, ge, le
from typing import Any

from dscert.files.rules.limits import BREAK_LIMITS, DUTY_LIMITS
from dscert.model import (
    BaseConstraint,
    BreakRule,
    DrivingRule,
    DutyBreak,
    DutyType,
    Instance,
    Limit,
    LongStretch,
    Rules,
)

_Order = Callable[[Any, Any], bool]
"""Whether the first value is at least as strict as the second."""


def is_as_strict(one: Instance, other: Instance) -> bool:
    """If so, each legal plan of `one` is a legal plan of `other`, and costs no more there."""
    has_no_more_links = one.links is other.links or all(
        other.links.get(pair) == link for pair, link in one.links.items()
    )
    is_alike_otherwise = replace(one, links=other.links, rules=other.rules) == other
    return has_no_more_links and is_alike_otherwise and _by_fields(one.rules, other.rules)


def is_type_as_strict(one: DutyType, other: DutyType) -> bool:
    return _by_fields(one, other)


def _by_fields(one: Any, other: Any) -> bool:
    if type(one) is not type(other) or type(one) not in _ORDERS:
        return bool(one == other)
    orders = _ORDERS[type(one)]
    names = (field.name for field in fields(one))
    return all(orders.get(name, eq)(getattr(one, name), getattr(other, name)) for name in names)


def _any_value(_one: object, _other: object) -> bool:
    return True


def _as_minimum(one: Any, other: Any) -> bool:
    return other is None or (one is not None and one >= other)


def _as_maximum(one: Any, other: Any) -> bool:
    return other is None or (one is not None and one <= other)


def _in_turn(order: _Order) -> _Order:
    return lambda ones, others: len(ones) == len(others) and all(map(order, ones, others))


def _no_more_choices(ones: Sequence[Any], others: Sequence[Any]) -> bool:
    return all(any(_by_fields(one, other) for other in others) for one in ones)


def _no_fewer_demands(ones: Sequence[Any], others: Sequence[Any]) -> bool:
    return all(any(_by_fields(one, other) for one in ones) for other in others)


def _no_more_types(ones: Mapping[str, DutyType], others: Mapping[str, DutyType]) -> bool:
    return all(_by_fields(duty_type, others.get(name)) for name, duty_type in ones.items())


def _no_fewer_rows(ones: Mapping[str, BaseConstraint], others: Mapping[str, BaseConstraint]) -> bool:
    return all(name in ones and _row_as_strict(ones[name], base) for name, base in others.items())


def _row_as_strict(one: BaseConstraint, other: BaseConstraint) -> bool:
    """The weights of a share follow from it. A cap is stricter if it is lower and more duties count."""
    if one.share is None or other.share is None:
        return _by_fields(one, other)
    if replace(one.share, ratio=other.share.ratio, limit=other.share.limit) != other.share:
        return False
    lower, higher = (one.share, other.share) if one.share.is_max else (other.share, one.share)
    return lower.ratio <= higher.ratio and _by_fields(higher.limit, lower.limit)


_ORDERS: Mapping[type, Mapping[str, _Order]] = {
    Rules: {
        **dict.fromkeys(("name", "fitted", "cost_unit", "left_out"), _any_value),
        "duty_types": _no_more_types,
        "base_constraints": _no_fewer_rows,
    },
    BaseConstraint: {"min": _as_minimum, "max": _as_maximum},
    Limit: {"min": _as_minimum, "max": _as_maximum, "rate": ge, "under": ge, "over": ge},
    DutyType: {
        **dict.fromkeys(DUTY_LIMITS, _by_fields),
        "cost": ge,
        "break_rules": _no_more_choices,
        "driving_rules": _no_fewer_demands,
        "duty_breaks": _no_fewer_demands,
    },
    BreakRule: {
        **dict.fromkeys(BREAK_LIMITS, _by_fields),
        "blocks": _in_turn(ge),
        "min_break": ge,
        "driving_rules": _no_fewer_demands,
    },
    # Not the pauses: where resets are forced, one more can be one too early.
    DrivingRule: {"max_driving": le, "long_stretch": _by_fields},
    LongStretch: {"over": le, "breaks": ge, "within": _as_maximum, "then": ge},
    DutyBreak: {"over": le, "min_break": ge, "total": ge, "one_break": ge, "first_by": _as_maximum},
}
