"""Costs and duals as integers, so that a ratio is tested exactly, or else with rounding to the safe side."""

import math
from collections.abc import Iterator
from copy import copy
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dscert.model import Duals, Duty, DutyShare, Instance
from dscert.pricing.costs import Costs, heaviest_sequence
from dscert.pricing.lowering import Variant
from dscert.pricing.rounding import divide_up, power_of_ten_up_to

MAX_VALUE = 2**56
"""Along any sequence of elements, neither side of a trial's value passes this. It leaves room in 64 bits."""

MAX_GAIN = 2**46
"""Gains are rounded up to coarser units until those of any sequence of elements stay within this."""


class Trial(NamedTuple):
    """A duty's value is `cost_weight * cost - gain_weight * gain`, in units. It is negative if it beats `ratio`.

    Where whole weights would not fit, `gain_weight` is a fraction, and each weighted gain is rounded up.
    """

    cost_weight: int
    gain_weight: int | Fraction
    ratio: Fraction

    @property
    def has_whole_weights(self) -> bool:
        return self.gain_weight.denominator == 1

    def weighted(self, gain: int) -> int:
        return divide_up(gain * self.gain_weight.numerator, self.gain_weight.denominator)

    def all_weighted(self, gains: NDArray[np.int64]) -> NDArray[np.int64]:
        if self.has_whole_weights:
            return int(self.gain_weight) * gains
        distinct, places = np.unique(gains, return_inverse=True)
        return np.array([self.weighted(gain) for gain in distinct.tolist()], np.int64)[places]


GAIN_ALONE = Trial(0, 1, Fraction(0))


class _Kind(NamedTuple):
    """The duties of a type that miss the limits of the same shares. They weigh alike in every base constraint."""

    duty_type: str
    missed_shares: frozenset[str]


class Prices:
    """Costs with duals. Each gain is a whole number of units of `1 / scale`.

    Gains too fine for that are rounded up, which can only raise delta. All of it follows from the instance and the
    duals alone, so whatever is proven of some duals holds for the prices that anyone makes of them.
    """

    def __init__(self, costs: Costs, duals: Duals) -> None:
        self.duals, instance = duals, costs.original
        of_elements = {name: dual for name, dual in duals.items() if dual and name in instance.elements}
        of_kinds = dict(_gains_of_kinds(instance, duals))
        self.scale = math.lcm(*{gain.denominator for gain in (*of_elements.values(), *of_kinds.values())})
        while True:
            self.element_gain = {name: self._units(gain) for name, gain in of_elements.items()}
            self._kind_gain = {kind: self._units(gain) for kind, gain in of_kinds.items()}
            sizes = {name: abs(gain) for name, gain in self.element_gain.items()}
            self.most_gain_units = (
                heaviest_sequence(instance, sizes) + max(map(abs, self._kind_gain.values()), default=0) + 1
            )
            if self.most_gain_units <= MAX_GAIN or self.scale == 1:
                break
            self.scale = power_of_ten_up_to(self.scale * MAX_GAIN // (2 * self.most_gain_units))
        self.costs = costs.for_gains_up_to(Fraction(self.most_gain_units, self.scale))
        self.instance = self.costs.instance

    def with_gains_lowered(self, allowance: Fraction) -> Self:
        """Prices under which every duty gains less, by at most `allowance`."""
        eased = copy(self)
        factor = math.lcm(self.scale, self.costs.scale) // self.scale
        eased.scale = self.scale * factor
        units = min(math.floor(allowance * eased.scale), self.most_gain_units * factor)
        eased.element_gain = {name: gain * factor for name, gain in self.element_gain.items()}
        eased._kind_gain = {kind: gain * factor - units for kind, gain in self._kind_gain.items()}
        eased.most_gain_units = self.most_gain_units * factor + units
        return eased

    def _units(self, gain: Fraction) -> int:
        return divide_up(gain.numerator * self.scale, gain.denominator)

    def gain_of_variant(self, variant: Variant) -> int:
        """What the base constraints give each of its duties."""
        return self._kind_gain[_Kind(variant.duty_type.name, variant.missed_shares)]

    def most_gain_of_type(self, duty_type: str) -> int:
        return max(gain for kind, gain in self._kind_gain.items() if kind.duty_type == duty_type)

    def gain(self, duty: Duty) -> Fraction:
        return Fraction(sum(self._gains(duty)), self.scale)

    def value(self, trial: Trial, duty: Duty, cost: Fraction) -> int:
        gains = self._gains(duty)
        weighted = trial.weighted(sum(gains)) if trial.has_whole_weights else sum(map(trial.weighted, gains))
        return trial.cost_weight * self.costs.units(cost) - weighted

    def largest_value(self, trial: Trial) -> int:
        return (
            trial.cost_weight * self.costs.most_units + trial.weighted(self.most_gain_units) + self.costs.most_elements
        )

    def _gains(self, duty: Duty) -> list[int]:
        gains = self.element_gain
        shares = _shares_by_limit(self.instance, duty.type)
        missed = frozenset(name for name, share in shares.items() if not share.counts(duty, self.instance))
        return [
            self._kind_gain[_Kind(duty.type, missed)],
            *[gains.get(name, 0) for part in duty.parts for name in part],
        ]

    def trial(self, ratio: Fraction) -> Trial:
        """The trial at `ratio`, or at a higher one if gains lie so far above costs that only that fits in 64 bits."""
        per_unit = Fraction(self.scale, self.costs.scale)
        most_cost_weight = MAX_VALUE // self.costs.most_units
        most_gain_weight = Fraction(MAX_VALUE, self.most_gain_units)
        if not most_cost_weight:
            raise OverflowError("the costs are too large for 64-bit integers")
        ratio = max(ratio, 1 / (most_gain_weight * per_unit))
        weights = ratio * per_unit
        if weights.numerator <= most_cost_weight and weights.denominator <= most_gain_weight:
            return Trial(weights.numerator, weights.denominator, ratio)
        cost_weight = min(most_cost_weight, math.floor(most_gain_weight * weights))
        return Trial(cost_weight, cost_weight / weights, ratio)

    def verifiable_ratio(self, ratio: Fraction, cost: Fraction) -> Fraction:
        """`ratio`, raised so far that rounding alone makes no duty of `cost` or more negative in its trial.

        Each element's weighted gain, and the type's, is rounded up by under one unit. The margin is twice that, as the
        trial at the raised ratio has weights of its own.
        """
        trial = self.trial(ratio)
        if trial.has_whole_weights:
            return trial.ratio
        rounding = Fraction(self.costs.most_elements + 1, trial.cost_weight * max(1, self.costs.units(cost)))
        digits = power_of_ten_up_to(math.ceil(1 / rounding))
        return Fraction(math.ceil(trial.ratio * (1 + 2 * rounding) * digits), digits)

    def tests_reduced_costs(self) -> bool:
        """Whether the trial at the ratio 1 is exact."""
        trial = self.trial(Fraction(1))
        return trial.has_whole_weights and trial.ratio == 1

    def in_money(self, trial: Trial, value: int) -> Fraction:
        """A value as `ratio * cost - gain`."""
        return Fraction(value, self.scale) / trial.gain_weight


def _shares_by_limit(instance: Instance, duty_type: str) -> dict[str, DutyShare]:
    """The shares in which only some duties of the type count."""
    bases = instance.rules.base_constraints.items()
    return {name: base.share for name, base in bases if base.share and base.share.depends_on_duty(duty_type)}


def _gains_of_kinds(instance: Instance, duals: Duals) -> Iterator[tuple[_Kind, Fraction]]:
    bases = instance.rules.base_constraints
    for duty_type in instance.rules.duty_types:
        shares = _shares_by_limit(instance, duty_type)
        for count in range(len(shares) + 1):
            for missed in combinations(shares, count):
                weights = {name: base.weights.get(duty_type, 0) for name, base in bases.items()}
                weights |= {name: shares[name].weight(is_counted=False) for name in missed}
                gain = sum(duals.get(name, 0) * weight for name, weight in weights.items())
                yield _Kind(duty_type, frozenset(missed)), Fraction(gain)
