"""Which services run on a day, and which day is the busiest."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from dscert.errors import InputError, Problem
from dscert.files.problems import BadValueError, shown, suggestion
from dscert.files.words import keyword, yes_or_no
from dscert.imports.feed import WEEKDAYS, Feed


@dataclass(frozen=True)
class ServiceDay:
    services: frozenset[str]
    day: date | None
    description: str

    def why_not(self, service: str) -> str:
        return f"their service, {service}, is not imported"


@dataclass(frozen=True)
class _Period:
    """Days are ordinals."""

    first: int
    last: int
    weekdays: tuple[bool, ...]

    def __contains__(self, day: int) -> bool:
        return self.first <= day <= self.last and self.weekdays[_weekday(day)]


def choose_day(
    feed: Feed, loads: Mapping[str, int], what: str, day: date | None, services: Sequence[str]
) -> ServiceDay:
    """`loads` counts the trips or runs (`what`) of each service."""
    if not loads:
        raise InputError(Problem(feed.label, f"holds no {what}", "Check that the feed is whole"))
    if services:
        return ServiceDay(frozenset(_known(services, loads, feed)), day, f"service {', '.join(services)}")
    calendar = _Calendar(feed)
    if calendar.is_empty:
        busiest = min(loads, key=lambda service: (-loads[service], service))
        which = "only one" if len(loads) == 1 else f"busiest of {len(loads)}"
        return ServiceDay(frozenset([busiest]), day, f"service {busiest}, the {which}; the feed has no calendar")
    busiest_day = calendar.busiest_day(loads)
    if busiest_day is None:
        raise InputError(Problem(feed.label, f"its calendar has no day with {what}", "Choose them with --service"))
    chosen = day or busiest_day
    running = calendar.services_on(chosen.toordinal())
    if not any(loads.get(service) for service in running):
        remedy = f"Choose another date, such as the busiest, {busiest_day}"
        raise InputError(Problem(feed.label, f"has no {what} on {chosen}", remedy))
    return ServiceDay(running, chosen, f"{chosen:%A} {chosen}" + ("" if day else ", the busiest day"))


def _known(services: Sequence[str], loads: Mapping[str, int], feed: Feed) -> Sequence[str]:
    if not any(service in loads for service in services):
        raise InputError(Problem(feed.label, f"has no service {shown(services[0])}", suggestion(services[0], loads)))
    return services


class _Calendar:
    def __init__(self, feed: Feed) -> None:
        self._periods: dict[str, _Period] = {}
        self._exceptions = defaultdict[int, dict[str, bool]](dict)
        for record in feed.records("calendar"):
            first, last = record.parse("start_date", _ordinal), record.parse("end_date", _ordinal)
            weekdays = tuple(bool(record.parse(name, yes_or_no)) for name in WEEKDAYS)
            if first and last and first <= last:
                self._periods[record["service_id"]] = _Period(first, last, weekdays)
        deleted = feed.deleted("calendar")
        for record in feed.records("calendar_dates"):
            day = record.parse("date", _ordinal)
            kind = record.parse("exception_type", lambda text: keyword(text, ("1", "2"), "exception type"))
            if day and record["service_id"] not in deleted:
                self._exceptions[day][record["service_id"]] = kind == "1"
        feed.problems.raise_any()
        self.is_empty = not self._periods and not self._exceptions

    def services_on(self, day: int) -> frozenset[str]:
        runs = {service: day in period for service, period in self._periods.items()} | self._exceptions.get(day, {})
        return frozenset(service for service, is_running in runs.items() if is_running)

    def busiest_day(self, loads: Mapping[str, int]) -> date | None:
        """The first of the busiest. Between two changes a week repeats, so only a week after each is looked at."""
        changes = defaultdict[int, Counter[int]](Counter)
        for service, period in self._periods.items():
            for weekday, runs in enumerate(period.weekdays):
                changes[period.first][weekday] += runs * loads.get(service, 0)
                changes[period.last + 1][weekday] -= runs * loads.get(service, 0)
        usual: Counter[int] = Counter()
        best, most = None, 0
        for day in sorted({change + later for change in (*changes, *self._exceptions) for later in range(8)}):
            usual.update(changes.get(day, {}))
            load = usual[_weekday(day)]
            for service, runs in self._exceptions.get(day, {}).items():
                load += (runs - (day in self._periods.get(service, ()))) * loads.get(service, 0)
            if load > most:
                best, most = date.fromordinal(day), load
        return best


def _weekday(day: int) -> int:
    return (day - 1) % 7


def _ordinal(text: str) -> int:
    try:
        if re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
            return date.fromisoformat(text).toordinal()
    except ValueError:
        pass
    raise BadValueError(f"{shown(text)} is not a date", "Write YYYYMMDD")
