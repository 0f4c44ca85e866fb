from fractions import Fraction

import pytest

from dscert import Duty, check
from dscert.master.planning.incumbent import Incumbent
from dscert.master.planning.parameters import PlanningParams
from dscert.model import BaseConstraint, DutyType, Element, Instance, Rules
from tests.support.masters import as_plan

COSTS = {"cheap": 1, "dear": 6, "dearer": 7, "dearest": 9}


def two_tasks(most_cheap=2):
    types = {name: DutyType(name, Fraction(cost)) for name, cost in COSTS.items()}
    rules = Rules("", types, {"cap": BaseConstraint("cap", {"cheap": Fraction(1)}, None, Fraction(most_cheap))})
    return Instance.build([Element(name, 0, 60) for name in "ab"], [], rules)


def plan(*type_names):
    return [Duty(type_name, ((task,),)) for type_name, task in zip(type_names, "ab", strict=True)]


START = plan("dear", "dear")


def incumbent_of(instance):
    """Its plan may drift by a fifth of the gap, which is 2."""
    return Incumbent(instance, START, Fraction(2), PlanningParams(drift=0.2, tries_to_return=3))


@pytest.mark.parametrize(("cap", "expected"), [(2, 2), (1, 7)])
def test_two_changes_to_one_plan_are_both_made_only_if_they_are_legal_together(cap, expected):
    incumbent = incumbent_of(instance := two_tasks(cap))
    incumbent.offer(START, plan("cheap", "dear"))
    incumbent.offer(START, plan("dear", "cheap"))
    assert incumbent.cost == check(instance, as_plan(incumbent.best)).value == expected


@pytest.mark.parametrize(
    "illegal",
    [START[:1], [Duty("cheap", (("a", "b"),))], [Duty("cheap", (("a",),)), START[0]]],
    ids=["a task is lost", "two tasks at once", "a task is worked twice"],
)
def test_a_cheaper_plan_that_is_illegal_is_refused(illegal):
    incumbent = incumbent_of(two_tasks())
    assert incumbent.offer(START, illegal) == 0
    assert incumbent.best == incumbent.current == START


def test_the_search_may_stray_to_a_slightly_dearer_plan_and_in_time_comes_back():
    incumbent = incumbent_of(two_tasks())
    incumbent.offer(START, plan("dear", "dearest"))
    assert incumbent.current == START
    incumbent.offer(START, plan("dear", "dearer"))
    assert (incumbent.current, incumbent.best, incumbent.cost) == (plan("dear", "dearer"), START, 12)
    incumbent.offer(incumbent.current, incumbent.current)
    assert incumbent.current == START
