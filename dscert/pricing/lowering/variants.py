"""Divide a duty type into variants, one clause after another."""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple, Self

import numpy as np

from dscert.model import DutyBreak, DutyShare, DutyType, Instance, Limit, Unmixed
from dscert.model.grids import step_of
from dscert.pricing.lowering.measuring import Mask, Measuring, bands_of
from dscert.pricing.lowering.narrowing import has_room, joined, moved, narrowed, without_report
from dscert.pricing.lowering.tallies import Ints, Sum, Tally


@dataclass(frozen=True, eq=False)
class Variant:
    """Some of a type's duties, each at no less than its true cost and no more than its true gain.

    `closed` marks the elements that they do without. They are taken not to count in the `missed_shares`.
    The tallies' bands of gaps begin at the ticks of `band_starts`.
    """

    duty_type: DutyType
    band_starts: Ints
    tallies: tuple[Tally, ...] = ()
    closed: Mask | None = None
    missed_shares: frozenset[str] = frozenset()

    def with_type(self, **changes: Any) -> Self:
        return replace(self, duty_type=replace(self.duty_type, **changes))

    def with_tally(self, tally: Tally) -> Self:
        return replace(self, tallies=(*self.tallies, tally))

    def narrowed(self, key: str, least: int | None = None, most: int | None = None) -> Self:
        return replace(self, duty_type=narrowed(self.duty_type, key, least, most))

    def bands_in_reach(self, tick: int) -> list[int]:
        """The numbers of the bands that a gap between its parts can fall in."""
        gap, starts = self.duty_type.part_gap, self.band_starts.tolist()
        least = max(1, (gap.min or 0) // tick)
        most = math.inf if gap.max is None else gap.max // tick
        ends = [*starts[1:], math.inf]
        return [band for band, start in enumerate(starts) if start <= most and ends[band] > least]


class _Premium(NamedTuple):
    """Each step of the `sum` beyond `target` costs `price` units."""

    sum: Sum
    target: int
    price: int


_Step = Callable[[Variant], Iterator[Variant]]


class Lowering:
    """For an instance whose every cost is a whole number of units of `1 / scale`. All threads may share it."""

    def __init__(self, instance: Instance, tick: int, scale: int) -> None:
        self._instance, self._tick, self._scale = instance, tick, scale
        self._measuring = Measuring(instance, tick)
        self._variants: dict[DutyType, list[Variant]] = {}
        self._lock = threading.Lock()
        self.rests_at = cache(self._measuring.rests_at)

    def variants_of(self, written: DutyType, parts: int | None = None) -> list[Variant]:
        """All of them, or those that have duties of so many parts."""
        with self._lock:
            if (variants := self._variants.get(written)) is None:
                variants = self._variants[written] = self._lowered(written)
        return [variant for variant in variants if parts is None or parts in variant.duty_type.part_counts]

    def _lowered(self, written: DutyType) -> list[Variant]:
        band_starts = np.array([band.first // self._tick for band in bands_of(written)], np.int64)
        variants = [self._with_clock_pay(Variant(written, band_starts))]
        for step in self._steps(written):
            variants = [divided for variant in variants for divided in step(variant)]
        plain = (replace(variant, duty_type=without_report(variant.duty_type)) for variant in variants)
        return [variant for variant in plain if has_room(variant.duty_type)]

    def _steps(self, written: DutyType) -> Iterator[_Step]:
        for rule in written.unmixed:
            yield partial(self._by_group, rule)
        for name, base in self._instance.rules.base_constraints.items():
            if base.share and base.share.depends_on_duty(written.name):
                yield partial(self._by_share, name, base.share)
        for duty_break in written.duty_breaks:
            if duty_break.if_on_duty or duty_break.penalty is not None:
                yield partial(self._by_need_of_break, duty_break)
        if written.greater_of:
            yield partial(self._by_greater_premium, written)
        if written.counts_paid_total:
            yield self._by_band
            yield partial(self._with_paid_total, cache(lambda: self._measuring.sum_of(written, "paid_time")))

    def _with_clock_pay(self, variant: Variant) -> Variant:
        """It is a cost of elements and links, as a tally with nothing but a rate is."""
        for pay in variant.duty_type.clock_pay:
            if pay.name not in variant.duty_type.greater_of:
                variant = variant.with_tally(
                    Tally(self._measuring.earning(pay), rate=self._units(pay.rate * self._tick))
                )
        return variant

    def _by_group(self, rule: Unmixed, variant: Variant) -> Iterator[Variant]:
        for group in rule.groups:
            outside = self._measuring.outside(rule, group.name)
            yield replace(variant, closed=outside if variant.closed is None else variant.closed | outside)

    def _by_share(self, name: str, share: DutyShare, variant: Variant) -> Iterator[Variant]:
        """The sign of the row's dual favours one side of the limit, so only that side's variants need keep to it.

        In the other's, a favoured duty gains too little. A min on a time would keep most labels from dominating.
        """
        assert share.key
        step = 1 if share.key == "parts" else self._tick
        least, most = share.limit.min, share.limit.max
        missing = replace(variant, missed_shares=variant.missed_shares | {name})
        if not share.is_max:
            yield from (variant.narrowed(share.key, least, most), missing)
            return
        yield variant
        if least is not None:
            yield missing.narrowed(share.key, most=least - step)
        if most is not None:
            yield missing.narrowed(share.key, least=most + step)

    def _by_need_of_break(self, rule: DutyBreak, variant: Variant) -> Iterator[Variant]:
        """Those that have the breaks, those that start too late or end too early to need them, and those that pay."""
        others = tuple(other for other in variant.duty_type.duty_breaks if other != rule)
        yield variant.with_type(duty_breaks=(*others, replace(rule, if_on_duty=None, penalty=None)))
        without = variant.with_type(duty_breaks=others)
        if hours := rule.if_on_duty:
            yield without.narrowed("start", least=hours.start + self._tick)
            yield without.narrowed("end", most=hours.end - self._tick)
        if rule.penalty is not None:
            yield without.with_type(cost=without.duty_type.cost + rule.penalty)

    def _by_greater_premium(self, written: DutyType, variant: Variant) -> Iterator[Variant]:
        """A duty within the first premium's target pays the second. Any pays the first, and what the second adds to it.

        That excess is counted as if the first were negative below its target, which is too much only within the target.
        """
        by_clock = [pay.name for pay in written.clock_pay]
        # Pay by the clock goes first, since no duty lies below its target.
        first_name, second_name = sorted(written.greater_of, key=lambda name: name not in by_clock)
        first, second = self._premium(written, first_name), self._premium(written, second_name)
        if first_name in by_clock:
            variant = variant.with_tally(Tally(first.sum, rate=first.price))
        else:
            yield variant.narrowed(first_name, most=getattr(written, first_name).target)
        if second_name not in by_clock:
            variant = variant.with_type(
                **{second_name: replace(getattr(variant.duty_type, second_name), over=Fraction(0))}
            )
        price = math.gcd(first.price, second.price) or 1
        first_factor, second_factor = first.price // price, second.price // price
        excess = Tally(
            second.sum.less(first.sum, second_factor, first_factor),
            target=second_factor * second.target - first_factor * first.target,
            over=price,
            largest_factor=max(first_factor, second_factor),
        )
        yield variant.with_tally(excess)

    def _premium(self, written: DutyType, name: str) -> _Premium:
        for pay in written.clock_pay:
            if pay.name == name:
                return _Premium(self._measuring.earning(pay), 0, self._units(pay.rate * self._tick))
        limit, step = getattr(written, name), step_of(written, name, self._tick)
        return _Premium(self._measuring.sum_of(written, name), limit.target // step, self._units(limit.over * step))

    def _by_band(self, variant: Variant) -> Iterator[Variant]:
        """With one gap in one band, pay is linear in the gap, so the completion bounds know all of it."""
        bands = variant.bands_in_reach(self._tick)
        if len(bands) < 2 or 2 not in variant.duty_type.part_counts:
            yield variant
            return
        starts = [start * self._tick for start in variant.band_starts.tolist()]
        lasts = [*(start - self._tick for start in starts[1:]), None]
        yield variant.narrowed("parts", most=1)
        for band in bands:
            yield variant.narrowed("parts", 2, 2).narrowed("part_gap", starts[band], lasts[band])
        yield variant.narrowed("parts", least=3)

    def _with_paid_total(self, paid_total: Callable[[], Sum], variant: Variant) -> Iterator[Variant]:
        """It is a limit on work or duty time where it differs from that by a fixed amount, and otherwise a tally."""
        duty_type, limit = variant.duty_type, variant.duty_type.paid_time
        variant = variant.with_type(paid_time=Limit())
        key = "duty_time" if duty_type.paid_breaks else "work"
        if (paid_for_gaps := self._fixed_pay_for_gaps(variant)) is not None and not duty_type.unpaid_travel:
            on_the_rest, left_over = moved(limit, paid_for_gaps)
            if both := joined(getattr(duty_type, key), on_the_rest):
                yield variant.with_type(cost=duty_type.cost + left_over, **{key: both})
                return
        step = step_of(duty_type, "paid_time", self._tick)
        rate, under, over = (self._units(price * step) for price in (limit.rate, limit.under, limit.over))
        most = None if limit.max is None else limit.max // step
        yield variant.with_tally(Tally(paid_total(), most, rate, limit.target // step, under, over))

    def _fixed_pay_for_gaps(self, variant: Variant) -> int | None:
        """The seconds that all its duties are paid for their gaps, if those are the same and whole ticks."""
        duty_type = variant.duty_type
        if duty_type.most_parts == 1 or not duty_type.gap_pay:
            return 0
        bands = [bands_of(duty_type)[band] for band in variant.bands_in_reach(self._tick)]
        if len(bands) != 1 or bands[0].share or len(duty_type.part_counts) != 1 or bands[0].flat % self._tick:
            return None
        return int(bands[0].flat) * (duty_type.most_parts - 1)

    def _units(self, amount: Fraction) -> int:
        return math.floor(amount * self._scale)
