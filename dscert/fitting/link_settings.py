"""Travel times and link settings from a plan's changes of vehicle."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import permutations

from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.files.rules.writing import Comments
from dscert.fitting.practice import Practice
from dscert.fitting.sample import Sample

Ways = dict[tuple[str, str], int]

LEARNT_COMMENTS: Comments = {
    ("links", "from_plan"): "no task's sign-on or sign-off is shortened, and a new plan keeps to known ways",
    ("links", "assumed_default_travel"): "for the bound alone, where no travel time is known",
    ("links", "travel"): (
        'The shortest travel that the plan shows. Add each time that you know, as "FROM"."TO" = MINUTES.'
    ),
    ("links", "assumed_travel"): (
        "Guesses: the shortest chain of ways that the plan takes, or 0 where it takes the way and states no travel. "
        "The bound counts them, and a new plan does without them."
    ),
}
MOST_CHAINED_PLACES = 100  # the work of chaining grows with the cube of their number


def with_learnt_travel(rules: LinkRules, practice: Practice, estimate: Travel | None) -> LinkRules:
    """The plan supplies the times that the settings lack."""
    lacking = {way for way in _shortest(practice) if rules.travel_time(*way, estimate) is None}
    learnt = _with_times(rules, practice, lacking, estimate)
    is_after = rules.travel_after_break or (learnt != rules and _travels_after_break(practice))
    learnt = replace(learnt, travel_after_break=is_after)
    if rules.from_plan and not rules.has_default:
        return _with_every_way(learnt, practice, estimate)
    return learnt


def fitted_links(rules: LinkRules, practice: Practice, estimate: Travel | None) -> tuple[LinkRules, Comments]:
    """The tightest settings that derive each of the plan's changes. What `rules` say of other ways stands."""
    comments = dict(LEARNT_COMMENTS)
    rules = _with_every_way(rules, practice, estimate)
    if not practice.changes:
        comments["links",] = "No driver of the plan changes vehicles within a part, so the waits are not fitted."
        return rules, comments
    shortest = _shortest(practice)
    waits, margins, travels = Sample(), Sample(), Sample()
    for change in practice.changes:
        waits.add(change.gap, change.duty)
        margins.add(change.gap - shortest[change.way], change.duty)
        travels.add(change.travel, change.duty)
    comments["links", "max_wait"] = waits.origin("max")
    comments["links", "min_change"] = margins.origin("min")
    comments["links", "max_travel"] = travels.origin("max")
    rules = replace(rules, max_wait=waits.max, wait_as_part_gap=False, min_change=margins.min, max_travel=travels.max)
    is_after = _travels_after_break(practice) if travels.max else rules.travel_after_break
    return replace(_with_times(rules, practice, shortest.keys(), estimate), travel_after_break=is_after), comments


def with_attended_layover(rules: LinkRules, comments: Comments, attended: Sample) -> tuple[LinkRules, Comments]:
    if not attended:
        return rules, comments
    comment = f"whoever is relieved stays until the vehicle leaves; {attended.origin('max')}"
    return replace(rules, attended_layover=attended.max), {**comments, ("links", "attended_layover"): comment}


def _with_every_way(rules: LinkRules, practice: Practice, estimate: Travel | None) -> LinkRules:
    """A way that is left out would raise the bound."""
    if any(_is_unknown(way, rules, estimate) for way in permutations(practice.places, 2)):
        return replace(rules, assumed_default_travel=0)
    return rules


def _with_times(
    rules: LinkRules, practice: Practice, ways: Collection[tuple[str, str]], estimate: Travel | None
) -> LinkRules:
    """With the plan's times for these of its `ways`, and with guesses for the unknown ways that it never takes.

    A way between two places for which it states no travel is a guess too: the travel lies somewhere in the break.
    """
    shown = {way: seconds for way, seconds in _shortest(practice).items() if way in ways}
    unstated = {way: 0 for way, seconds in shown.items() if not seconds and _is_unknown(way, rules, estimate)}
    stated = {way: seconds for way, seconds in shown.items() if way not in unstated}
    differing = {way for way, seconds in stated.items() if rules.way(*way, estimate) != (seconds, False)}
    listed = {way: seconds for way, seconds in stated.items() if way in differing or way[::-1] in differing}
    known = replace(rules, travel={**rules.travel, **listed})
    guesses = _chained(practice, rules, estimate) | unstated
    assumed = {way: seconds for way, seconds in guesses.items() if known.way(*way, estimate) != (seconds, True)}
    return replace(known, assumed_travel={**rules.assumed_travel, **assumed})


def _travels_after_break(practice: Practice) -> bool:
    """Whether most of the plan's travel comes after the rest of its change, and not before."""
    after = sum(change.travel_after for change in practice.changes)
    before = sum(change.travel for change in practice.changes) - after
    return after > before


def _shortest(practice: Practice) -> Ways:
    times = defaultdict[tuple[str, str], list[int]](list)
    for change in practice.changes:
        times[change.way].append(change.travel)
    return {way: min(seconds) for way, seconds in times.items()}


def _is_unknown(way: tuple[str, str], rules: LinkRules, estimate: Travel | None) -> bool:
    if estimate and estimate(*way) is not None:
        return False
    found = rules.way(*way, None)
    return found is None or found.is_assumed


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
    """The shortest chain of ways between any two places, by Floyd and Warshall's method."""
    times = dict(ways)
    for via in places:
        for origin, destination in permutations(places, 2):
            if (origin, via) in times and (via, destination) in times:
                seconds = times[origin, via] + times[via, destination]
                times[origin, destination] = min(seconds, times.get((origin, destination), seconds))
    return times
