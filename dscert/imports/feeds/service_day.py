"""The day to import, and the services that run on it."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from dscert.errors import InputError, Problem
from dscert.files.problems import SEVERAL, nearest, shown, some_of, suggestion, warn
from dscert.files.values.words import plain_word
from dscert.imports.feeds.calendar import Calendar
from dscert.imports.feeds.feed import Feed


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
    calendar = Calendar(feed)
    if not calendar.services:
        busiest = min(loads, key=lambda service: (-loads[service], service))
        which = "only one" if len(loads) == 1 else f"busiest of {len(loads)}"
        return ServiceDay(frozenset([busiest]), day, f"service {busiest}, the {which}; the feed has no calendar")
    if undated := sorted({*loads, *others} - calendar.services):
        guesses = [
            f"{name} (for {meant}?)" if (meant := nearest(name, calendar.services)) else name
            for name in undated[:SEVERAL]
        ]
        warn(
            "the services %s are in no calendar, so they run on no day. --service takes them",
            some_of(guesses + undated[SEVERAL:]),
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
    real = {*_dated_services(feed), *known}
    meant = {
        plain_word(name): name for name in sorted({*used, *real}, key=lambda name: (name in real, used[name], name))
    }
    same = {name: other for name in used if name not in real and (other := meant[plain_word(name)]) != name}
    if same:
        pairs = [f"{name} is {other}" for name, other in same.items()]
        warn("services that differ only in spelling count as one: %s", some_of(pairs))
    return same


def _require_known(services: Sequence[str], loads: Mapping[str, int], others: Collection[str], feed: Feed) -> None:
    known = {*loads, *others, *_dated_services(feed)}
    unknown = [service for service in services if service not in known]
    if unknown or not any(service in loads for service in services):
        idle, choices = (unknown, sorted(known)) if unknown else (services, sorted(loads))
        raise InputError(
            Problem(feed.label, f"has no service {shown(name)}", suggestion(name, choices)) for name in idle
        )


def _dated_services(feed: Feed) -> set[str]:
    return {record["service_id"] for table in ("calendar", "calendar_dates") for record in feed.records(table)}
