"""Travel times and link settings from a plan's changes of vehicle."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import permutations

from dscert.files.link_rules import LinkRules, Travel
from dscert.files.rules_writing import Comments
from dscert.fitting.practice import Practice
from dscert.fitting.sample import Sample

Ways = dict[tuple[str, str], int]

TRAVEL_COMMENT = (
    "The shortest travel that the plan shows on each way. A way that it never takes and that has no estimate gets the "
    "shortest chain of those that it does take."
)
MOST_CHAINED_PLACES = 100


def with_learnt_travel(rules: LinkRules, practice: Practice, estimate: Travel | None) -> LinkRules:
    """The plan supplies the times that the settings lack."""
    learnt = {**_shortest(practice), **_chained(practice, rules, estimate)}
    lacking = {way: seconds for way, seconds in learnt.items() if rules.travel_time(*way, estimate) is None}
    is_after = rules.travel_after_break or (bool(lacking) and _travels_after_break(practice))
    return replace(rules, travel={**rules.travel, **lacking}, travel_after_break=is_after)


def fitted_links(rules: LinkRules, practice: Practice, estimate: Travel | None) -> tuple[LinkRules, Comments]:
    """The tightest settings that derive each of the plan's changes. What `rules` say of other ways stands."""
    if not practice.changes:
        return rules, {("links",): "No driver of the plan changes vehicles within a part, so these are not fitted."}
    shortest = _shortest(practice)
    waits, margins, travels = Sample(), Sample(), Sample()
    for change in practice.changes:
        waits.add(change.gap, change.duty)
        margins.add(change.gap - shortest[change.way], change.duty)
        travels.add(change.travel, change.duty)
    comments: dict[tuple[str, ...], str] = {
        ("links", "max_wait"): waits.origin("max"),
        ("links", "min_change"): margins.origin("min"),
        ("links", "max_travel"): travels.origin("max"),
        ("links", "travel"): TRAVEL_COMMENT,
    }
    learnt = _chained(practice, rules, estimate) | shortest
    unknown = [way for way in permutations(practice.places, 2) if _is_unknown(way, rules, estimate)]
    if not all(map(learnt.get, unknown)):  # a way that is left out would raise the bound
        rules = replace(rules, default_travel=0)
        comments["links", "default_travel"] = "where the plan shows no travel time, none is assumed"
    rules = replace(rules, max_wait=waits.max, wait_as_part_gap=False, min_change=margins.min, max_travel=travels.max)
    differing = {way for way, seconds in learnt.items() if seconds != rules.travel_time(*way, estimate)}
    listed = {way: seconds for way, seconds in learnt.items() if way in differing or way[::-1] in differing}
    is_after = _travels_after_break(practice) if travels.max else rules.travel_after_break
    return replace(rules, travel={**rules.travel, **listed}, travel_after_break=is_after), comments


def _travels_after_break(practice: Practice) -> bool:
    return 2 * sum(change.travel_after for change in practice.changes) > sum(c.travel for c in practice.changes)


def _shortest(practice: Practice) -> Ways:
    times = defaultdict[tuple[str, str], list[int]](list)
    for change in practice.changes:
        times[change.way].append(change.travel)
    return {way: min(seconds) for way, seconds in times.items()}


def _is_unknown(way: tuple[str, str], rules: LinkRules, estimate: Travel | None) -> bool:
    return rules.travel_time(*way, None) is None and (estimate is None or estimate(*way) is None)


def _chained(practice: Practice, rules: LinkRules, estimate: Travel | None) -> Ways:
    """Times for the unknown ways that the plan never takes: along its own ways if possible, or else against them."""
    taken = _shortest(practice)
    places = sorted({place for way in taken for place in way})
    if len(places) > MOST_CHAINED_PLACES:
        return {}
    both_ways = {way[::-1]: seconds for way, seconds in taken.items()} | taken
    chains = _closure(both_ways, places) | _closure(taken, places)
    return {way: seconds for way, seconds in chains.items() if way not in taken and _is_unknown(way, rules, estimate)}


def _closure(ways: Mapping[tuple[str, str], int], places: Collection[str]) -> Ways:
    times = dict(ways)
    for via in places:
        for origin, destination in permutations(places, 2):
            if (origin, via) in times and (via, destination) in times:
                seconds = times[origin, via] + times[via, destination]
                times[origin, destination] = min(seconds, times.get((origin, destination), seconds))
    return times
