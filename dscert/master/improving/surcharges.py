"""The safeguards' duals as prices that the label search knows, so that it looks for duties which keep them.

It knows only one bend in the price of paid time, so this is an estimate. Duties enter the master as they are.
"""

import random
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from dscert.legality.workload import LONG_GAP, Workload
from dscert.master.improving.terms import SafeguardRow
from dscert.model import BaseConstraint, Duals, DutyType, Instance

_PRICE_STEP = Fraction(1, 6000)  # of a cost, or of a rate for each second
_FIXED_ROW = "fixed surcharge of "


def surcharged(
    instance: Instance, duals: Duals, usual: Sequence[Workload], rng: random.Random
) -> tuple[Instance, dict[str, Fraction]]:
    """The instance without its safeguards, and a dual for each of the rows that stand for their fixed amounts."""
    rules = instance.rules
    bases = {name: base for name, base in rules.base_constraints.items() if not isinstance(base, SafeguardRow)}
    rows = [base for base in rules.base_constraints.values() if isinstance(base, SafeguardRow)]
    prices = [(row.safeguard, -float(duals.get(row.name, 0))) for row in rows]

    def price_of(subject: str) -> float:
        return sum(price for safeguard, price in prices if safeguard.subject == subject)

    beyond = {guard.threshold: price for guard, price in prices if guard.subject == "paid time" and price > 0}
    fixed, rate, target, over = _with_one_bend(beyond, [duty.paid for duty in usual], rng)
    types, fixed_duals = {}, {}
    for name, duty_type in rules.duty_types.items():
        paid = getattr(duty_type, duty_type.paid_measure)
        paid = replace(paid, rate=paid.rate + _rounded(rate), target=target, over=_rounded(over))
        spread = replace(duty_type.spread, rate=_rounded(price_of("spread")))
        types[name] = replace(duty_type, spread=spread, **{duty_type.paid_measure: paid})
        bases[_FIXED_ROW + name] = BaseConstraint(_FIXED_ROW + name, {name: Fraction(1)}, Fraction(0), Fraction(0))
        of_gaps = price_of("long gaps") if _mostly_has_long_gap(duty_type) else 0
        fixed_duals[_FIXED_ROW + name] = -_rounded(fixed + price_of("duties") + of_gaps)
    return replace(instance, rules=replace(rules, duty_types=types, base_constraints=bases)), fixed_duals


def _with_one_bend(
    beyond: dict[int, float], paid_times: Sequence[int], rng: random.Random
) -> tuple[float, float, int, float]:
    """A fixed amount, a rate, a target and a rate beyond it that come near to the prices `beyond` each threshold.

    The target is drawn from the thresholds, so that over several rounds each has its turn.
    """
    if not beyond:
        return 0, 0, 0, 0
    [target] = rng.choices(list(beyond), list(beyond.values()))
    times = np.array(paid_times, np.float64)
    true = sum(price * np.maximum(0, times - threshold) for threshold, price in beyond.items())
    terms = np.stack([np.ones(len(times)), times, np.maximum(0, times - target)], axis=1)
    rate, over = np.maximum(0, np.linalg.lstsq(terms, true)[0][1:])
    fixed = float(np.mean(true - terms[:, 1] * rate - terms[:, 2] * over))
    return fixed, float(rate), target, float(over)


def _mostly_has_long_gap(duty_type: DutyType) -> bool:
    longest_break = duty_type.break_duration.max
    return duty_type.part_counts.start > 1 or (longest_break is not None and longest_break >= LONG_GAP)


def _rounded(price: float) -> Fraction:
    return round(price / _PRICE_STEP) * _PRICE_STEP
