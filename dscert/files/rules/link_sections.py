"""The tables [links] and [places] of rules.toml."""

from dataclasses import replace

from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import Period, Place, Signing
from dscert.files.problems import BadValueError
from dscert.files.rules.duty_rules import times_in
from dscert.files.rules.toml_section import Section
from dscert.files.values.clauses import hours
from dscert.files.values.times import TimeStyle
from dscert.files.values.words import yes_or_no

LINK_TIMES = ("max_wait", "min_change", "default_travel", "assumed_default_travel", "max_travel", "attended_layover")
LINK_SWITCHES = ("travel_after_break", "travel_in_blocks", "wait_as_part_gap", "from_plan")
TRAVEL_TABLES = ("travel", "assumed_travel")
_TIMES = TimeStyle()


def parse_link_rules(top: Section, usual: LinkRules | None = None) -> LinkRules | None:
    """What the tables leave unsaid is as `usual`. None if neither says anything."""
    if "links" not in top and "places" not in top:
        return usual
    usual = usual or LinkRules()
    section, places = top.table("links"), top.table("places", "PLACE = { sign_on = 10, sign_off = 5 }")
    section.allow_only((*LINK_TIMES, *TRAVEL_TABLES, *LINK_SWITCHES))
    given = times_in(section, LINK_TIMES)
    given |= {key: bool(section.get(key, yes_or_no)) for key in LINK_SWITCHES if key in section}
    for key in TRAVEL_TABLES:
        given[key] = {**getattr(usual, key), **_travel_times(section.table(key, "PLACE = { PLACE = 10 }"))}
    if "places" in top:
        given["places"] = {name: _place(places.table(name, "sign_on = 10")) for name in places}
    return replace(usual, **given)


def _travel_times(origins: Section) -> dict[tuple[str, str], int]:
    times: dict[tuple[str, str], int] = {}
    for origin in origins:
        destinations = origins.table(origin, "PLACE = 10")
        times |= {(origin, place): destinations.get(place, _TIMES.duration) or 0 for place in destinations}
    return times


def _place(section: Section) -> Place:
    section.allow_only(("sign_on", "sign_off", "change"))
    may_change = section.get("change", yes_or_no) is not False
    return Place(_signing(section, "sign_on"), _signing(section, "sign_off"), may_change)


def _signing(place: Section, key: str) -> Signing | None:
    if not place.holds_table(key):
        return place.get(key, _TIMES.duration)
    table, periods = place.table(key), []
    for text in table:
        try:
            clock = hours(text)
            periods.append(Period(clock.start, clock.end, table.get(text, _TIMES.duration) or 0))
        except BadValueError as error:
            table.report(text, error.message, error.remedy)
    if not list(table):
        place.report(key, "lists no time of day", 'Write minutes, or a table like { "4:00-9:59" = 8 }')
    return tuple(sorted(periods))
