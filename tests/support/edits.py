"""Random plans whose best cost is known by enumeration, and changes to them."""

from dataclasses import replace
from itertools import count
from random import Random

from dscert import Instance, Solution
from dscert.comparison.identity import renamed
from dscert.legality import legal_duties
from tests.support.masters import dearer_plan, optimum, solvable


def with_a_plan(first_seed):
    """The next instance that has a plan of some duties, with all its duties and a plan that need not be the best."""
    for seed in count(first_seed):
        instance, costs = solvable(seed)
        if costs and optimum(instance, costs, integer=True):
            return instance, costs, dearer_plan(instance, costs, seed)


def with_other_ids(instance, solution, seed):
    ids = list(instance.elements)
    names = dict(zip(ids, (f"e{number}" for number in Random(seed).sample(range(1000), len(ids))), strict=True))
    elements = (replace(element, id=names[name]) for name, element in instance.elements.items())
    links = (replace(link, source=names[link.source], target=names[link.target]) for link in instance.links.values())
    columns = (replace(column, id=f"new-{column.id}", duty=renamed(column.duty, names)) for column in solution.columns)
    return Instance.build(elements, links, instance.rules), Solution(tuple(columns))


def with_a_task_changed(instance, seed):
    """It is at another place, and costs otherwise. Returns the instance with all its duties."""
    rng = Random(seed)
    task = rng.choice(list(instance.elements.values()))
    changed = replace(
        task, origin="elsewhere", cost=task.cost + rng.randrange(30) if rng.random() < 0.7 else 0 * task.cost
    )
    edited = replace(instance, elements={**instance.elements, task.id: changed})
    return edited, dict(legal_duties(edited))
