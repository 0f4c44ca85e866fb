import pytest

from dscert.errors import InputError
from dscert.examples.timetable import generate
from dscert.files import read_instance
from dscert.legality import evaluate
from dscert.model import Duty
from tests.imports.feeds import tasks_of
from tests.support.shared import ROOT


@pytest.mark.parametrize(("tasks", "links_per_task"), [(100, 16), (100, 6), (1000, 16), (500, 50)])
def test_size(tasks, links_per_task):
    """The counts of tasks and links are those asked for."""
    instance = generate(tasks, 3, links_per_task)
    assert (len(tasks_of(instance)), len(instance.links)) == (tasks, tasks * links_per_task)


@pytest.mark.parametrize("tasks", [1, 400])
def test_has_a_plan(tasks):
    """Times are whole minutes, and each task makes a legal duty by itself."""
    instance = generate(tasks, 5)
    assert all(element.start % 60 == element.end % 60 == 0 for element in instance.elements.values())
    assert all(
        evaluate(instance, Duty("short", ((f"{task}-on", task, f"{task}-off"),))).legal for task in tasks_of(instance)
    )


def test_peaks():
    """More buses are out in both peaks than at noon, and fewest at night."""
    tasks = [element for element in generate(1000).elements.values() if element.kind == "task"]
    out = {hour: sum(task.start <= hour * 3600 < task.end for task in tasks) for hour in (8, 12, 17, 22)}
    assert min(out[8], out[17]) > 1.2 * out[12] > 2 * out[22] > 0


def test_seed():
    """The seed alone decides, and the first seed gives the demo."""
    assert generate(100, 1) == read_instance(ROOT / "instances" / "demo")
    assert generate(100, 1).elements != generate(100, 2).elements


@pytest.mark.parametrize(("tasks", "links_per_task"), [(0, 16), (10**6, 16), (100, 3), (100_000, 50)])
def test_out_of_range(tasks, links_per_task):
    """A size that could not be read again is refused."""
    with pytest.raises(InputError, match="out of range"):
        generate(tasks, 1, links_per_task)
