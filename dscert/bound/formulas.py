"""The arithmetic of the bound, in fractions."""

import math
from collections import Counter
from fractions import Fraction

from dscert.model import Duals, Instance, Row

DUAL_DIGITS = 11
MOST_DUAL_DECIMALS = 12


def on_grid(instance: Instance, duals: Duals) -> dict[str, Fraction]:
    """Given duals as they are certified. A missing or wrongly signed one becomes 0.

    Any duals of the right sign give a valid bound, so this rounding has no unsafe direction. But it must come before
    anything is proven of them, and nothing may round them again.
    """
    signed = {name: Fraction(duals.get(name, 0)) for name in instance.rows}
    signed = {name: dual * (selected_limit(instance.rows[name], dual) is not None) for name, dual in signed.items()}
    decimals = grid_decimals(max(map(abs, signed.values()), default=0), DUAL_DIGITS)
    return {name: round(dual, decimals) for name, dual in signed.items()}


def grid_decimals(largest: Fraction | float, digits: int) -> int:
    """As many as leave the largest dual `digits` digits."""
    return min(MOST_DUAL_DECIMALS, max(0, digits - len(str(int(largest)))))


def selected_limit(row: Row, dual: Fraction) -> Fraction | None:
    return row.min if dual.numerator > 0 else row.max


def dual_value(instance: Instance, duals: Duals) -> Fraction:
    sums = Counter[int]()  # by denominator, since adding fractions one by one is slow
    for name, dual in duals.items():
        if dual and (limit := selected_limit(instance.rows[name], dual)):
            sums[dual.denominator * limit.denominator] += dual.numerator * limit.numerator
    return sum((Fraction(total, denominator) for denominator, total in sums.items()), Fraction(0))


def ratio_bound(value: Fraction, ratio: Fraction | None) -> Fraction:
    """Duals divided by the largest ratio of gain to cost are feasible, so their value is a bound."""
    return Fraction(0) if ratio is None else max(Fraction(0), value / ratio)


def rounded_up(bound: Fraction, grid: Fraction | None) -> Fraction:
    """Where every plan's cost is a multiple of `grid`."""
    return bound if grid is None else math.ceil(bound / grid) * grid


def duty_cap(instance: Instance) -> Fraction | None:
    """The most duties in any plan, where a base constraint weighs every type with the same sign."""
    caps = []
    for base in instance.rules.base_constraints.values():
        weights = [base.weights.get(name, Fraction(0)) for name in instance.rules.duty_types]
        if base.max is not None and min(weights) > 0:
            caps.append(base.max / min(weights))
        if base.min is not None and max(weights) < 0:
            caps.append(base.min / max(weights))
    return max(Fraction(0), min(caps)) if caps else None


def best_bound(
    value: Fraction, ratio: Fraction | None, cap: Fraction | None, least_reduced_cost: Fraction | None
) -> Fraction:
    """A plan costs its gain, at least `value`, plus the reduced costs of its at most `cap` duties."""
    if cap is None or least_reduced_cost is None:
        return ratio_bound(value, ratio)
    return max(ratio_bound(value, ratio), value + cap * least_reduced_cost)
