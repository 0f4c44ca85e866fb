"""The measures of a duty type as sums, and the elements and links that its clauses single out."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.legality.groups import groups_of
from dscert.model import ClockPay, DutyType, GapBand, Instance, Unmixed
from dscert.model.grids import step_of
from dscert.model.units import DAY
from dscert.pricing.lowering.tallies import Ints, Sum

Mask = NDArray[np.bool_]


class _Segments(NamedTuple):
    """Elements, or the gaps of links. Each runs from `start` to `end`, and holds a `rest` that ends at `rest_end`."""

    start: Ints
    end: Ints
    rest: Ints
    rest_end: Ints


class RestPlaces(NamedTuple):
    """Which elements, and which links, have their rest at one of some places."""

    of_elements: Mask
    of_links: Mask


def bands_of(duty_type: DutyType) -> tuple[GapBand, ...]:
    """Those of its `gap_pay`, from a first that begins at 0."""
    bands = duty_type.gap_pay
    return bands if bands and not bands[0].first else (GapBand(0), *bands)


class Measuring:
    """It makes the instance's arrays only when a clause asks for them."""

    def __init__(self, instance: Instance, tick: int) -> None:
        self._instance, self._tick = instance, tick

    def sum_of(self, duty_type: DutyType, key: str) -> Sum:
        """A measure that may have a premium, in the steps that `step_of` gives."""
        reporting = (duty_type.report + duty_type.clear) // self._tick
        match key:
            case "spread":
                return Sum(reporting, per_tick=1, per_gap_tick=1)
            case "duty_time":
                return Sum(reporting, per_tick=1)
            case "work":
                return Sum(reporting, per_tick=1, per_credited_tick=-1)
            case "driving":
                return Sum(of_elements=self._ticks(element.driving for element in self._instance.elements.values()))
        return self._paid_total(duty_type, reporting)

    def earning(self, pay: ClockPay) -> Sum:
        """The ticks that earn this pay."""

        def without_rests(segments: _Segments, is_unpaid: Mask | bool) -> Ints:
            whole = self._within(segments.start, segments.end, pay)
            resting = self._within(segments.rest_end - segments.rest, segments.rest_end, pay)
            return whole - np.where(is_unpaid, resting, 0)

        def within_part(segments: _Segments) -> Ints:
            is_excepted = pay.except_rests is not None and segments.rest * self._tick >= pay.except_rests
            return without_rests(segments, is_excepted)

        return Sum(
            of_elements=within_part(self._elements),
            of_links=within_part(self._links),
            of_joins=without_rests(self._links, is_unpaid=True),
        )

    def outside(self, rule: Unmixed, group: str) -> Mask:
        """Mark the elements that belong to other groups alone."""
        memberships = (groups_of(element, rule) for element in self._instance.elements.values())
        return np.array([bool(groups) and group not in groups for groups in memberships], np.bool_)

    def rests_at(self, places: tuple[str, ...]) -> RestPlaces:
        elements = self._instance.elements
        ends_there = [element.destination in places for element in elements.values()]
        touches_there = [
            elements[source].destination in places or elements[target].origin in places
            for source, target in self._instance.links
        ]
        return RestPlaces(np.array(ends_there, np.bool_), np.array(touches_there, np.bool_))

    def _paid_total(self, duty_type: DutyType, reporting: int) -> Sum:
        step = Fraction(step_of(duty_type, "paid_time", self._tick))
        steps_per_tick = int(self._tick / step)
        bands = bands_of(duty_type)
        on_changes: Ints | int = 0
        on_joins: Ints | int = 0
        if duty_type.unpaid_travel:
            links = self._links
            on_joins = -steps_per_tick * (links.end - links.start - links.rest)
            on_changes = np.where([link.kind == "change" for link in self._instance.links.values()], on_joins, 0)
        return Sum(
            of_duty=steps_per_tick * reporting,
            per_tick=steps_per_tick,
            per_credited_tick=0 if duty_type.paid_breaks else -steps_per_tick,
            of_links=on_changes,
            of_joins=on_joins,
            of_gaps=np.array([int((band.flat - band.share * band.first) / step) for band in bands], np.int64),
            per_gap_tick=np.array([int(band.share * steps_per_tick) for band in bands], np.int64),
        )

    def _within(self, starts: Ints, ends: Ints, pay: ClockPay) -> Ints:
        day, opens = DAY // self._tick, pay.hours.start // self._tick
        length = pay.hours.end // self._tick - opens

        def earned_by(times: Ints) -> Ints:
            days, since_opening = np.divmod(times - opens, day)
            return np.asarray(days * length + np.minimum(since_opening, length))

        return earned_by(ends) - earned_by(starts)

    @cached_property
    def _elements(self) -> _Segments:
        elements = self._instance.elements.values()
        starts, ends = (self._ticks(getattr(element, key) for element in elements) for key in ("start", "end"))
        return _Segments(starts, ends, self._ticks(element.rest for element in elements), ends)

    @cached_property
    def _links(self) -> _Segments:
        elements, links = self._instance.elements, self._instance.links.values()
        starts = self._ticks(elements[link.source].end for link in links)
        ends = self._ticks(elements[link.target].start for link in links)
        rest_ends = ends - self._ticks(link.travel_after for link in links)
        return _Segments(starts, ends, self._ticks(link.rest for link in links), rest_ends)

    def _ticks(self, seconds: Iterable[int]) -> Ints:
        return np.fromiter(seconds, np.int64) // self._tick
