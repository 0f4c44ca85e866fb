"""The derived elements and links, with the plan's own added."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from dscert.fitting.practice import Parts
from dscert.imports.builder import Links
from dscert.imports.plans.parts import Path
from dscert.model import Element, Link
from dscert.model.instance import LAYOVER, SIGN_OFF, SIGN_ON


class Network:
    def __init__(self, elements: dict[str, Element], links: Links, notes: dict[str, dict[str, str]]) -> None:
        self.elements, self._links, self._notes = elements, links, notes
        self._planned: set[tuple[str, str]] = set()

    def add_duty(self, paths: Sequence[Path], joining: Callable[[Element, Element], Link] | None) -> Parts:
        """With `joining`, a link leads from each part to the next, and nobody signs off or on unless the plan does."""
        if joining is None:
            return tuple(self._add(path, True, True) for path in paths)
        parts = tuple(self._add(path, path is paths[0], path is paths[-1]) for path in paths)
        for before, after in pairwise(parts):
            source, target = self.elements[before[-1]], self.elements[after[0]]
            if source.end < target.start:
                self._links.setdefault((source.id, target.id), replace(joining(source, target), kind="split"))
        return parts

    def _add(self, path: Path, starts: bool, ends: bool) -> tuple[str, ...]:
        """The ids of the part. Whatever the settings say, it can be worked as the plan has it."""
        own = path.elements
        on_vehicles = [at for at, element in enumerate(own) if element.kind == "task" or element.is_layover]
        first, last = on_vehicles[0], on_vehicles[-1]
        last_task = own[last].id.removesuffix(LAYOVER) if own[last].is_layover else own[last].id
        before = self._or_usual(own[:first], own[first].id + SIGN_ON) if starts or first else []
        after = self._or_usual(own[last + 1 :], last_task + SIGN_OFF) if ends or own[last + 1 :] else []
        worked = [*before, *own[first : last + 1], *after]
        for element in worked:
            known = self.elements.get(element.id) or replace(element, can_start=False, can_end=False)
            can_start = known.can_start or (starts and element is worked[0])
            can_end = known.can_end or (ends and element is worked[-1])
            self.elements[element.id] = replace(known, can_start=can_start, can_end=can_end)
        ids = tuple(element.id for element in worked)
        links = {(link.source, link.target): link for link in path.links if link.source in ids and link.target in ids}
        for pair in pairwise(ids):  # that of a usual supplement, which the plan shows to be enough
            links.setdefault(pair, replace(self._links.get(pair) or Link(*pair, "stay", 0), assumed=False))
        self._links.update(links)
        self._planned.update(links)
        return ids

    def _or_usual(self, own: list[Element], name: str) -> list[Element]:
        """The supplement that every duty is offered, where the run has none or an equal one."""
        usual = self.elements.get(name)
        if not usual or [(element.start, element.end) for element in own] not in ([], [(usual.start, usual.end)]):
            return own
        self._notes.update((name, self._notes[element.id]) for element in own)
        return [usual]

    def acyclic_links(self) -> Links:
        """Among simultaneous tasks of no length, the plan's order may be the reverse of the derived one."""

        def instant(source: str, target: str) -> int | None:
            return start if (start := self.elements[source].start) == self.elements[target].end else None

        instants = {instant(*pair) for pair in self._planned} - {None}
        return {
            pair: link for pair, link in self._links.items() if pair in self._planned or instant(*pair) not in instants
        }
