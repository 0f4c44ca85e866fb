"""The arithmetic of duals and rows, for the root and for each leaf."""

from collections.abc import Iterator
from fractions import Fraction

from dscert.model import Duals, Duty, Instance
from dscert.model.text import decimal_text

ZERO = Fraction(0)


def is_known(instance: Instance, duty: Duty) -> bool:
    return duty.type in instance.rules.duty_types and all(name in instance.elements for name in duty.elements)


def differing(key: str, stated: Fraction | None, actual: Fraction | None) -> Iterator[str]:
    if stated != actual:
        shown = ["null" if value is None else decimal_text(value) for value in (stated, actual)]
        remark = " and a little more or less" if shown[0] == shown[1] else ""
        yield f"{key} is stated as {shown[0]}, but is {shown[1]}{remark}"


def false_signs(instance: Instance, duals: Duals) -> Iterator[str]:
    for name, dual in duals.items():
        if name not in instance.rows:
            yield f"it has a dual for {name}, which is no row of the problem"
        elif (dual > 0 and instance.rows[name].min is None) or (dual < 0 and instance.rows[name].max is None):
            yield f"the dual of {name} has the wrong sign: the row has no {'lower' if dual > 0 else 'upper'} limit"


def limit_for(instance: Instance, name: str, dual: Fraction) -> Fraction:
    row = instance.rows[name]
    return (row.min if dual > 0 else row.max) or ZERO


def value_of(instance: Instance, duals: Duals) -> Fraction:
    return sum((dual * limit_for(instance, name, dual) for name, dual in duals.items()), ZERO)


def least_cap(instance: Instance) -> Fraction | None:
    """Of the rows `sum of weights <= limit` whose least weight is positive, the fewest duties that could fill one."""
    caps = []
    for base in instance.rules.base_constraints.values():
        for sign, limit in ((1, base.max), (-1, base.min)):
            weights = (weight for name in instance.rules.duty_types for weight in base.weights_of_type(name))
            lightest = min(sign * weight for weight in weights)
            if limit is not None and lightest > 0:
                caps.append(max(ZERO, sign * limit / lightest))
    return min(caps, default=None)
