"""Which services run on a day, and which day is the busiest."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from dscert.errors import InputError, Problem
from dscert.files.problems import BadValueError, nearest, shown, some_of, suggestion, warn
from dscert.files.values.words import keyword, plain_word, yes_or_no
from dscert.imports.feeds.feed import WEEKDAYS, Feed


@dataclass(frozen=True)
class ServiceDay:
    """`undated` are the services that the calendar leaves out."""

    services: frozenset[str]
    day: date | None
    description: str
    undated: frozenset[str] = frozenset()
    is_by_calendar: bool = False

    def why_not(self, service: str) -> str:
        if service in self.undated:
            return "their service is in no calendar"
        return (
            "their service does not run on the day"
            if self.is_by_calendar
            else f"their service, {service}, is not imported"
        )


@dataclass(frozen=True)
class _Period:
    """Days are ordinals."""

    first: int
    last: int
    weekdays: tuple[bool, ...]

    def __contains__(self, day: int) -> bool:
        return self.first <= day <= self.last and self.weekdays[_weekday(day)]


def choose_day(
    feed: Feed,
    loads: Mapping[str, int],
    what: str,
    day: date | None,
    services: Sequence[str],
    others: Collection[str] = (),
) -> ServiceDay:
    """`loads` counts the trips or runs (`what`) of each service. `others` may be named beside those."""
    if not loads:
        raise InputError(Problem(feed.label, f"holds no {what}", "Check that it is whole"))
    if services:
        _require_known(services, loads, others, feed)
        return ServiceDay(frozenset(services), day, f"service {', '.join(dict.fromkeys(services))}")
    calendar = _Calendar(feed)
    if not calendar.services:
        busiest = min(loads, key=lambda service: (-loads[service], service))
        which = "only one" if len(loads) == 1 else f"busiest of {len(loads)}"
        return ServiceDay(frozenset([busiest]), day, f"service {busiest}, the {which}; the feed has no calendar")
    if undated := sorted({*loads, *others} - calendar.services):
        guesses = [
            f"{name} (for {meant}?)" if (meant := nearest(name, calendar.services)) else name for name in undated[:5]
        ]
        warn(
            "the services %s are in no calendar, so they run on no day. --service takes them",
            some_of(guesses + undated[5:]),
        )
    busiest_day = calendar.busiest_day(loads)
    if busiest_day is None:
        raise InputError(Problem(feed.label, f"its calendar has no day with {what}", "Choose them with --service"))
    chosen = day or busiest_day
    running = calendar.services_on(chosen.toordinal())
    if not any(loads.get(service) for service in running):
        remedy = f"Choose another date, such as the busiest, {busiest_day}"
        raise InputError(Problem(feed.label, f"has no {what} on {chosen}", remedy))
    description = f"{chosen:%A} {chosen}" + ("" if day else ", the busiest day")
    return ServiceDay(running, chosen, description, frozenset(undated), is_by_calendar=True)


def same_services(feed: Feed, used: Counter[str], known: Collection[str]) -> dict[str, str]:
    """For each service that is only a misspelling of another, that other. A calendar's own always stand."""
    dated = {record["service_id"] for table in ("calendar", "calendar_dates") for record in feed.records(table)}
    real = {*dated, *known}
    meant = {
        plain_word(name): name for name in sorted({*used, *real}, key=lambda name: (name in real, used[name], name))
    }
    same = {name: other for name in used if name not in real and (other := meant[plain_word(name)]) != name}
    if same:
        warn(
            "services that differ only in spelling count as one: %s", some_of([f"{a} is {b}" for a, b in same.items()])
        )
    return same


def _require_known(services: Sequence[str], loads: Mapping[str, int], others: Collection[str], feed: Feed) -> None:
    known = {
        *loads,
        *others,
        *(r["service_id"] for table in ("calendar", "calendar_dates") for r in feed.records(table)),
    }
    unknown = [service for service in services if service not in known]
    if unknown or not any(service in loads for service in services):
        idle, choices = (unknown, sorted(known)) if unknown else (services, sorted(loads))
        raise InputError(
            Problem(feed.label, f"has no service {shown(name)}", suggestion(name, choices)) for name in idle
        )


class _Calendar:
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
        for service, period in ((service, period) for service, own in self._periods.items() for period in own):
            for weekday, runs in enumerate(period.weekdays):
                changes[period.first][weekday] += runs * loads.get(service, 0)
                changes[period.last + 1][weekday] -= runs * loads.get(service, 0)
        usual: Counter[int] = Counter()
        best, most = None, 0
        for day in sorted({change + later for change in (*changes, *self._exceptions) for later in range(8)}):
            usual.update(changes.get(day, {}))
            load = usual[_weekday(day)]
            for service, runs in self._exceptions.get(day, {}).items():
                load += (runs - self._is_usual(service, day)) * loads.get(service, 0)
            if load > most:
                best, most = date.fromordinal(day), load
        return best


def _disjoint(periods: Collection[_Period]) -> list[_Period]:
    """The same days, each in one period."""
    cuts = sorted({day for period in periods for day in (period.first, period.last + 1)})
    stretches = []
    for first, beyond in pairwise(cuts):
        covering = [period.weekdays for period in periods if period.first <= first <= period.last]
        stretches += [_Period(first, beyond - 1, tuple(map(any, zip(*covering, strict=True))))] if covering else []
    return stretches


def _weekday(day: int) -> int:
    return (day - 1) % 7


def _ordinal(text: str) -> int:
    try:
        if re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
            return date.fromisoformat(text).toordinal()
    except ValueError:
        pass
    raise BadValueError(f"{shown(text)} is not a date", "Write YYYYMMDD")
