"""The days on which each service runs, by calendar.txt and calendar_dates.txt."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.files.values.words import keyword, yes_or_no
from dscert.imports.feeds.feed import WEEKDAYS, Feed


@dataclass(frozen=True)
class _Period:
    """Days are ordinals."""

    first: int
    last: int
    weekdays: tuple[bool, ...]

    def __contains__(self, day: int) -> bool:
        return self.first <= day <= self.last and self.weekdays[_weekday(day)]


class Calendar:
    """A service with several rows runs on the days of each."""

    def __init__(self, feed: Feed) -> None:
        rows, self.services = defaultdict[str, set[_Period]](set), set[str]()
        self._exceptions = defaultdict[int, dict[str, bool]](dict)
        for record in feed.records("calendar"):
            first, last = record.parse("start_date", _ordinal), record.parse("end_date", _ordinal)
            weekdays = tuple(bool(record.parse(name, yes_or_no)) for name in WEEKDAYS)
            self.services.add(record["service_id"])
            if first and last and first <= last:
                rows[record["service_id"]].add(_Period(first, last, weekdays))
            elif first and last:
                warn("%s, row %d: the service ends before it starts, so the row gives no day", record.file, record.row)
        if repeated := [service for service, periods in rows.items() if len(periods) > 1]:
            warn("the services %s have several rows in the calendar, and run on the days of each", some_of(repeated))
        self._periods = {service: _disjoint(periods) for service, periods in rows.items()}
        deleted, contradicted = feed.deleted("calendar"), dict[str, None]()
        for record in feed.records("calendar_dates"):
            day, service = record.parse("date", _ordinal), record["service_id"]
            is_added = record.parse("exception_type", lambda text: keyword(text, ("1", "2"), "exception type")) == "1"
            if day and service not in deleted:
                self.services.add(service)
                if self._exceptions[day].get(service, is_added) != is_added:
                    contradicted[f"{service} on {date.fromordinal(day)}"] = None
                self._exceptions[day][service] = is_added
        feed.problems.raise_any()
        if contradicted:
            warn("calendar_dates.txt both adds and removes %s. The later row counts", some_of(contradicted))

    def _is_usual(self, service: str, day: int) -> bool:
        return any(day in period for period in self._periods.get(service, ()))

    def services_on(self, day: int) -> frozenset[str]:
        runs = {service: self._is_usual(service, day) for service in self._periods} | self._exceptions.get(day, {})
        return frozenset(service for service, is_running in runs.items() if is_running)

    def busiest_day(self, loads: Mapping[str, int]) -> date | None:
        """The first of the busiest. Between two changes a week repeats, so only a week after each is looked at."""
        changes = defaultdict[int, Counter[int]](Counter)
        for service, periods in self._periods.items():
            for period in periods:
                for weekday, runs in enumerate(period.weekdays):
                    added = loads.get(service, 0) if runs else 0
                    changes[period.first][weekday] += added
                    changes[period.last + 1][weekday] -= added
        usual: Counter[int] = Counter()
        best, most = None, 0
        days = {change + later for change in (*changes, *self._exceptions) for later in range(len(WEEKDAYS) + 1)}
        for day in sorted(days):
            usual.update(changes.get(day, {}))
            load = usual[_weekday(day)]
            for service, runs in self._exceptions.get(day, {}).items():
                if runs != self._is_usual(service, day):
                    load += loads.get(service, 0) if runs else -loads.get(service, 0)
            if load > most:
                best, most = date.fromordinal(day), load
        return best


def _disjoint(periods: Collection[_Period]) -> list[_Period]:
    """The same days, each in one period."""
    cuts = sorted({day for period in periods for day in (period.first, period.last + 1)})
    stretches = []
    for first, beyond in pairwise(cuts):
        covering = [period.weekdays for period in periods if period.first <= first <= period.last]
        if covering:
            weekdays = tuple(map(any, zip(*covering, strict=True)))
            stretches.append(_Period(first, beyond - 1, weekdays))
    return stretches


def _weekday(day: int) -> int:
    return (day - 1) % len(WEEKDAYS)  # day 1 is a Monday


def _ordinal(text: str) -> int:
    try:
        if re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
            return date.fromisoformat(text).toordinal()
    except ValueError:
        pass
    raise BadValueError(f"{shown(text)} is not a date", "Write YYYYMMDD")
