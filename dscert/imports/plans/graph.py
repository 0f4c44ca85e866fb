"""Joins the derived elements and links with the plan's own, so that each run can be worked just as the plan has it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from dscert.fitting.practice import Parts
from dscert.imports.builder import Graph
from dscert.imports.plans.paths import PlannedPath
from dscert.imports.tasks import TaskMaker
from dscert.model import Element, Link
from dscert.model.instance import SIGN_OFF, SIGN_ON


class PlanGraph:
    """Begins as the `derived` graph, which it takes over, and gains what each duty needs."""

    def __init__(self, derived: Graph, tasks: TaskMaker) -> None:
        self._elements, self._links = derived
        self._tasks = tasks
        self._planned: set[tuple[str, str]] = set()

    def add_duty(self, paths: Sequence[PlannedPath], joining: Callable[[Element, Element], Link] | None) -> Parts:
        """With `joining`, a link leads from each part to the next, and nobody signs off or on unless the plan does."""
        if joining is None:
            return tuple(self._add_part(path, signs_on=True, signs_off=True) for path in paths)
        parts = tuple(self._add_part(path, signs_on=path is paths[0], signs_off=path is paths[-1]) for path in paths)
        for before, after in pairwise(parts):
            source, target = self._elements[before[-1]], self._elements[after[0]]
            if source.end < target.start:
                self._links.setdefault((source.id, target.id), replace(joining(source, target), kind="split"))
        return parts

    def finished(self) -> Graph:
        """Among simultaneous tasks of no length, a derived link may run against the plan's and close a cycle."""
        instants = {self._instant(*pair) for pair in self._planned} - {None}
        links = {
            pair: link
            for pair, link in self._links.items()
            if pair in self._planned or self._instant(*pair) not in instants
        }
        return Graph(self._elements, links)

    def _instant(self, source: str, target: str) -> int | None:
        """The time of both elements, if they have no length and no gap between them."""
        start = self._elements[source].start
        return start if start == self._elements[target].end else None

    def _add_part(self, path: PlannedPath, signs_on: bool, signs_off: bool) -> tuple[str, ...]:
        """The result is the ids of its elements."""
        worked = self._with_usual_signing(path.elements, signs_on, signs_off)
        for element in worked:
            known = self._elements.get(element.id) or replace(element, can_start=False, can_end=False)
            can_start = known.can_start or (signs_on and element is worked[0])
            can_end = known.can_end or (signs_off and element is worked[-1])
            self._elements[element.id] = replace(known, can_start=can_start, can_end=can_end)
        ids = tuple(element.id for element in worked)
        links = {(link.source, link.target): link for link in path.links if link.source in ids and link.target in ids}
        for pair in pairwise(ids):
            if pair not in links:  # that of a usual supplement, which the plan shows to be enough
                links[pair] = replace(self._links.get(pair) or Link(*pair, "stay", 0), assumed=False)
        self._links.update(links)
        self._planned.update(links)
        return ids

    def _with_usual_signing(self, elements: list[Element], signs_on: bool, signs_off: bool) -> list[Element]:
        with_vehicles = [index for index, element in enumerate(elements) if element.is_with_vehicle]
        first, beyond = with_vehicles[0], with_vehicles[-1] + 1
        before, middle, after = elements[:first], elements[first:beyond], elements[beyond:]
        if signs_on or before:
            before = self._or_usual(before, middle[0].id + SIGN_ON)
        if signs_off or after:
            after = self._or_usual(after, middle[-1].task_id + SIGN_OFF)
        return [*before, *middle, *after]

    def _or_usual(self, stated: list[Element], usual_id: str) -> list[Element]:
        """The supplement that every duty is offered, where the run states none or an equal one."""
        usual = self._elements.get(usual_id)
        times = [(element.start, element.end) for element in stated]
        if not usual or times not in ([], [(usual.start, usual.end)]):
            return stated
        for element in stated:
            self._tasks.share_notes(element.id, usual_id)
        return [usual]
