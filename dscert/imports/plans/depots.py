"""Which depot each run and each task belongs to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files.problems import some_of
from dscert.files.rules.depots import depot_starting_at, depots_by_vehicle
from dscert.files.rules.reading import RulesFile
from dscert.files.values.words import plain_word
from dscert.imports.plans.parts import tasks_of
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Run
from dscert.model import Element


class PlannedRun(NamedTuple):
    """`id` is that of its duty."""

    id: str
    run: Run
    steps: list[Step]

    @property
    def stated_type(self) -> str:
        return self.run.work[0].duty_type


@dataclass
class Share:
    """A depot's runs, and its tasks that no run works. `handed_over` are other depots' tasks on its vehicles."""

    runs: list[PlannedRun] = field(default_factory=list)
    unworked: list[Element] = field(default_factory=list)
    handed_over: list[Element] = field(default_factory=list)


def shares_by_depot(rules_file: RulesFile, runs: Sequence[PlannedRun], unworked: list[Element]) -> dict[str, Share]:
    """A plan of one depot has one share with a blank name, unless the rules name depots."""
    # Of several spellings, that of the rules wins, and then the first in the plan.
    names = (*(planned.run.depot for planned in reversed(runs)), *rules_file.depots)
    spellings = {plain_word(name): name for name in names}
    if not rules_file.depots and len(spellings.keys() - {""}) <= 1:
        return {"": Share(list(runs), unworked)}
    shares = defaultdict[str, Share](Share)
    of_blocks = defaultdict[str, list[tuple[str, Element]]](list)  # each worked task with its depot
    homeless = []
    for planned in runs:
        depot = spellings[plain_word(planned.run.depot)] or _implied_depot(planned, rules_file)
        if not depot:
            homeless.append(planned.id)
        shares[depot].runs.append(planned)
        for task in tasks_of(planned.steps):
            if task.block:
                of_blocks[task.block].append((depot, task))
    by_vehicle = depots_by_vehicle(unworked, rules_file.depots)
    for task in unworked:
        depot = by_vehicle[task.id] or ""
        if task.block in of_blocks:
            depot, _ = of_blocks[task.block][0]
        if not depot or depot not in shares:
            homeless.append(task.id)
        shares[depot].unworked.append(task)
    if homeless:
        remedy = "Fill in their depot, or list the places where they begin in a depot's starts_at"
        raise InputError(Problem("", f"the plan has several depots, and {some_of(homeless)} belong to none", remedy))
    for worked in of_blocks.values():
        for depot in {depot for depot, _ in worked}:
            shares[depot].handed_over += [task for other, task in worked if other != depot]
    return dict(shares)


def _implied_depot(planned: PlannedRun, rules_file: RulesFile) -> str:
    """That of its type, or the one that lists the place of its first element or task. Blank if there is none."""
    duty_type = rules_file.rules.duty_types.get(planned.stated_type)
    if duty_type and duty_type.depot:
        return duty_type.depot
    for element in (planned.steps[0].element, *tasks_of(planned.steps)[:1]):
        if depot := depot_starting_at(element.origin, rules_file.depots):
            return depot
    return ""
