"""The shape of a duty: where its meal lies, and what a scheduler would call a duty like it."""

from collections.abc import Sequence
from typing import NamedTuple

from dscert.fitting.practice import Parts
from dscert.legality.segments import day_of, segments_of
from dscert.legality.workload import LONG_GAP, MEAL_GAP, reaches_into_night
from dscert.model import Duty, Instance

SHORTEST_MEAL = MEAL_GAP
SHORTEST_SPLIT = LONG_GAP


class Meal(NamedTuple):
    work_before: int
    length: int
    work_after: int


def shape_of(instance: Instance, parts: Parts) -> str:
    """A type's name for a duty that comes without one."""
    if len(parts) > 1:
        shape = "split" if len(parts) == 2 else f"split_{len(parts)}"
    elif (meal := meal_of(instance, parts[0])) is None:
        return "unbroken"
    elif meal.length < SHORTEST_SPLIT:
        return "straight"
    else:
        shape = "spreadover"
    # Or the long gaps of the day would be offered at night too.
    day = day_of(instance, Duty("", parts))
    is_at_night = any(segment.rest >= SHORTEST_SPLIT and reaches_into_night(segment.resting) for segment in day)
    return f"night_{shape}" if is_at_night else shape


def meal_of(instance: Instance, part: Sequence[str]) -> Meal | None:
    """Of the rests that are long enough, the one that leaves the shortest stretch of work."""
    start, end = instance.elements[part[0]].start, instance.elements[part[-1]].end
    rests = (segment for segment in segments_of(instance, part) if segment.rest >= SHORTEST_MEAL)
    meals = (Meal(rest.end - rest.rest - start, rest.rest, end - rest.end) for rest in rests)
    return min(meals, key=lambda meal: (max(meal.work_before, meal.work_after), -meal.length), default=None)
