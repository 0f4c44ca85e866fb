"""The arithmetic of the bound, in fractions.

A *ratio* is a duty's gain over its cost, or a limit on that. It is `1 + delta`, and None where it is infinite.
"""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from dscert.errors import InternalFaultError
from dscert.model import Duals, Instance, Row

GIVEN_DUAL_DIGITS = 11
MOST_DUAL_DECIMALS = 12


def on_grid(instance: Instance, duals: Duals) -> dict[str, Fraction]:
    """Given duals as they are certified. A missing or wrongly signed one becomes 0.

    Any duals of the right sign give a valid bound, so this rounding has no unsafe direction. But it must come before
    anything is proven of them, and nothing may round them again.
    """
    signed = {}
    for name, row in instance.rows.items():
        dual = Fraction(duals.get(name, 0))
        signed[name] = Fraction(0) if selected_limit(row, dual) is None else dual
    decimals = grid_decimals(max(map(abs, signed.values()), default=0), GIVEN_DUAL_DIGITS)
    return {name: round(dual, decimals) for name, dual in signed.items()}


def grid_decimals(largest: Fraction | float, digits: int) -> int:
    """The number of decimals that leaves the largest dual `digits` digits."""
    whole_digits = len(str(int(largest)))
    return min(MOST_DUAL_DECIMALS, max(0, digits - whole_digits))


def selected_limit(row: Row, dual: Fraction) -> Fraction | None:
    """The limit of the row that a dual of this sign multiplies."""
    return row.min if dual.numerator > 0 else row.max


def dual_value(instance: Instance, duals: Duals) -> Fraction:
    sums = Counter[int]()  # by denominator, since adding fractions one by one is slow
    for name, dual in duals.items():
        if not dual:
            continue
        limit = selected_limit(instance.rows[name], dual)
        if limit is None:  # It would lower the gains at no loss of value, and so raise the bound.
            raise InternalFaultError(f"the dual of {name} has the wrong sign")
        sums[dual.denominator * limit.denominator] += dual.numerator * limit.numerator
    return sum((Fraction(total, denominator) for denominator, total in sums.items()), Fraction(0))


def largest_ratio(ratios: Iterable[Fraction | None]) -> Fraction | None:
    """The largest of the ratios and 1."""
    largest = Fraction(1)
    for ratio in ratios:
        if ratio is None:
            return None
        largest = max(largest, ratio)
    return largest


def least_ratio(*ratios: Fraction | None) -> Fraction | None:
    return min((ratio for ratio in ratios if ratio is not None), default=None)


def delta_of(ratio: Fraction | None) -> Fraction | None:
    return None if ratio is None else ratio - 1


def ratio_of(delta: Fraction | None) -> Fraction | None:
    return None if delta is None else 1 + delta


def farley_bound(value: Fraction, ratio: Fraction | None) -> Fraction:
    """Farley's bound: duals that are divided by the largest ratio are feasible, so their value is then a bound."""
    return Fraction(0) if ratio is None else max(Fraction(0), value / ratio)


def best_bound(
    value: Fraction, ratio: Fraction | None, cap: Fraction | None, least_reduced_cost: Fraction | None
) -> Fraction:
    """The better of Farley's bound and the Lagrangian bound.

    By the latter, a plan costs its gain, which is at least `value`, plus the reduced costs of its at most `cap` duties.
    """
    if cap is None or least_reduced_cost is None:
        return farley_bound(value, ratio)
    return max(farley_bound(value, ratio), value + cap * least_reduced_cost)


def duty_cap(instance: Instance) -> Fraction | None:
    """The most duties that any plan can have. It takes a base constraint that weighs every type with the same sign."""
    caps = []
    for base in instance.rules.base_constraints.values():
        weights = [weight for name in instance.rules.duty_types for weight in base.weights_of_type(name)]
        if base.max is not None and min(weights) > 0:
            caps.append(base.max / min(weights))
        if base.min is not None and max(weights) < 0:
            caps.append(base.min / max(weights))
    return max(Fraction(0), min(caps)) if caps else None


def rounded_up(bound: Fraction, grid: Fraction | None) -> Fraction:
    """The bound that follows if every plan's cost is a multiple of `grid`."""
    return bound if grid is None else math.ceil(bound / grid) * grid


def gap_over(cost: Fraction, bound: Fraction) -> Fraction:
    """The gap to a bound, taken as 0 if the bound is 0. So it suits only a lower limit on the gap."""
    return cost / bound - 1 if bound else Fraction(0)
