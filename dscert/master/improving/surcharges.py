"""The safeguards' duals as prices that the label search knows, so that it looks for duties which keep them.

It knows only one bend in the price of paid time, so this is an estimate. Duties enter the master as they are.
"""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dscert.legality.workload import LONG_GAP, Workload
from dscert.master.improving.terms import SafeguardRow
from dscert.model import BaseConstraint, Duals, DutyType, Instance

_PRICE_STEP = Fraction(1, 6000)  # of a cost, or of a rate for each second
_FIXED_ROW = "fixed surcharge of "


class _PaidTimePrice(NamedTuple):
    """A fixed amount, a rate for each second, and a further rate for each second beyond the target."""

    fixed: float = 0
    rate: float = 0
    target: int = 0
    rate_beyond: float = 0


def surcharged(
    instance: Instance, duals: Duals, usual: Sequence[Workload], rng: random.Random
) -> tuple[Instance, dict[str, Fraction]]:
    """The instance with prices in place of its safeguards, and the duals of the rows that it gains.

    A fixed amount may be negative, which a cost may not. So each duty type gets a row whose dual stands for it.
    """
    rules = instance.rules
    bases = {}
    price_of = defaultdict[str, float](float)
    paid_time_prices = {}
    for name, base in rules.base_constraints.items():
        if not isinstance(base, SafeguardRow):
            bases[name] = base
            continue
        price = -float(duals.get(name, 0))
        price_of[base.safeguard.subject] += price
        if base.safeguard.subject == "paid time" and price > 0:
            paid_time_prices[base.safeguard.threshold] = price
    paid_time = _with_one_bend(paid_time_prices, [workload.paid for workload in usual], rng)

    duty_types = {}
    fixed_duals = {}
    for name, duty_type in rules.duty_types.items():
        duty_types[name] = _with_rates(duty_type, paid_time, price_of["spread"])
        fixed = paid_time.fixed + price_of["duties"]
        if _mostly_has_long_gap(duty_type):
            fixed += price_of["long gaps"]
        row = _FIXED_ROW + name
        bases[row] = BaseConstraint(row, {name: Fraction(1)}, Fraction(0), Fraction(0))
        fixed_duals[row] = -_rounded(fixed)
    return replace(instance, rules=replace(rules, duty_types=duty_types, base_constraints=bases)), fixed_duals


def _with_one_bend(prices_beyond: Mapping[int, float], paid_times: Sequence[int], rng: random.Random) -> _PaidTimePrice:
    """Fit one bend to the prices of each second beyond several thresholds, by least squares over the usual paid times.

    The target is drawn from the thresholds, so that over several rounds each has its turn.
    """
    if not prices_beyond:
        return _PaidTimePrice()
    [target] = rng.choices(list(prices_beyond), list(prices_beyond.values()))
    times = np.array(paid_times, np.float64)
    times_beyond = np.maximum(0, times - target)
    amounts = sum(price * np.maximum(0, times - threshold) for threshold, price in prices_beyond.items())
    regressors = np.stack([np.ones(len(times)), times, times_beyond], axis=1)
    coefficients = np.linalg.lstsq(regressors, amounts)[0]
    _, rate, rate_beyond = np.maximum(0, coefficients)  # the label search takes no negative rate
    fixed = np.mean(amounts - times * rate - times_beyond * rate_beyond)
    return _PaidTimePrice(float(fixed), float(rate), target, float(rate_beyond))


def _with_rates(duty_type: DutyType, paid_time: _PaidTimePrice, spread_rate: float) -> DutyType:
    paid = getattr(duty_type, duty_type.paid_measure)
    rate = paid.rate + _rounded(paid_time.rate)
    paid = replace(paid, rate=rate, target=paid_time.target, over=_rounded(paid_time.rate_beyond))
    spread = replace(duty_type.spread, rate=_rounded(spread_rate))
    return replace(duty_type, spread=spread, **{duty_type.paid_measure: paid})


def _mostly_has_long_gap(duty_type: DutyType) -> bool:
    longest_break = duty_type.break_duration.max
    return duty_type.part_counts.start > 1 or (longest_break is not None and longest_break >= LONG_GAP)


def _rounded(price: float) -> Fraction:
    return round(price / _PRICE_STEP) * _PRICE_STEP
