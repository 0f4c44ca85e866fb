"""Duties of one instance, as they are under other rules."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

from dscert.legality import Evaluation, legal_cost, with_best_type
from dscert.model import TRIPPER, Column, Duty, Instance, Solution
from dscert.model.grids import limits_of
from dscert.model.instance import IN_FULL, LAYOVER, SIGN_OFF, SIGN_ON
from dscert.pricing.engine import CostedDuty
from dscert.whatif.strictness import is_type_as_strict

Part = tuple[str, ...]


class Carrier:
    """A duty keeps its tasks. Where the links were derived again, it takes the supplements that they now call for."""

    def __init__(self, source: Instance, target: Instance) -> None:
        self._source, self.target = source, target
        self.has_same_graph = source.elements == target.elements and source.links == target.links
        types = target.rules.duty_types
        same = (name for name, duty_type in source.rules.duty_types.items() if types.get(name) == duty_type)
        self._same_types = set(same) if self.has_same_graph else set()

    def leaves_alone(self, duty: Duty) -> bool:
        """Whether nothing that its legality or its cost depends on has changed."""
        return duty.type in self._same_types

    def costed(self, found: CostedDuty) -> CostedDuty | None:
        """None if it is illegal there."""
        if self.leaves_alone(found.duty):
            return found
        duty = self.duty(found.duty)
        cost = None if duty is None else legal_cost(self.target, duty)
        return None if duty is None or cost is None else CostedDuty(duty, cost)

    def duty(self, duty: Duty) -> Duty | None:
        """It may be illegal there. None if a task of it is gone, as when a new place of relief cuts a trip."""
        parts = duty.parts if self.has_same_graph else tuple(self._refitted(duty))
        if not all(parts) or any(name not in self.target.elements for name in chain(*parts)):
            return None
        is_typed = duty.type in self.target.rules.duty_types
        return Duty(duty.type, parts) if is_typed else with_best_type(self.target, parts)

    def solution(self, solution: Solution) -> Solution:
        """Its duties in use, as far as their tasks are still there."""
        columns: list[Column] = []
        for column in solution.columns:
            if column.value and column.duty.type != TRIPPER and (duty := self.duty(column.duty)):
                columns.append(replace(column, duty=duty, cost=None))
        return Solution(tuple(columns))

    def _refitted(self, duty: Duty) -> Iterator[Part]:
        is_linked = duty.is_linked(self.target)
        for number, part in enumerate(duty.parts):
            signs_on = not is_linked or number == 0
            signs_off = not is_linked or number == len(duty.parts) - 1
            yield self._refitted_part(part, signs_on, signs_off)

    def _refitted_part(self, part: Part, signs_on: bool, signs_off: bool) -> Part:
        elements = self.target.elements
        names = [name for name in part if name in elements or self._source.elements[name].kind == "task"]
        if any(name not in elements for name in names):
            return ()
        tasks = [at for at, name in enumerate(names) if elements[name].kind == "task"]
        if not tasks:
            return tuple(names)
        before, middle, after = names[: tasks[0]], names[tasks[0] : tasks[-1] + 1], names[tasks[-1] + 1 :]
        if signs_on and not elements[names[0]].can_start:
            before = self._usual(middle[0] + SIGN_ON)
        if signs_off and not elements[names[-1]].can_end:
            after = self._usual(middle[-1] + LAYOVER) + self._usual(middle[-1] + SIGN_OFF)
        return (*before, *self._with_layovers(middle), *after)

    def _with_layovers(self, names: list[str]) -> Iterator[str]:
        links = self.target.links
        for name, following in zip(names, [*names[1:], ""], strict=True):
            yield name
            if (name, following) not in links and (name + LAYOVER, following) in links:
                yield name + LAYOVER

    def _usual(self, supplement: str) -> list[str]:
        """The one that is known to be long enough, if there is any."""
        return [name for name in (supplement + IN_FULL, supplement) if name in self.target.elements][:1]


class StepCarrier(Carrier):
    """For a step of one limit. It spares most duties the evaluator, by what `evaluation` said under the source's rules.

    A duty may keep a cost that is a little too high, if the step allows a cheaper crediting. Pricing mends that.
    """

    def __init__(self, source: Instance, target: Instance, evaluation: Callable[[Duty], Evaluation]) -> None:
        super().__init__(source, target)
        self._evaluation = evaluation
        self._eased: set[str] = set()
        self._moved_limit: dict[str, str] = {}
        for name, before in source.rules.duty_types.items():
            after = target.rules.duty_types[name]
            if is_type_as_strict(before, after):
                self._eased.add(name)
            for key, limit in limits_of(after):
                if before != after == replace(before, **{key: limit}):  # type: ignore[arg-type]
                    self._moved_limit[name] = key

    def costed(self, found: CostedDuty) -> CostedDuty | None:
        name = found.duty.type
        if name in self._eased:
            return found
        if key := self._moved_limit.get(name):
            limit = getattr(self.target.rules.duty_types[name], key)
            values = [measure.value for measure in self._evaluation(found.duty).measures if measure.key == key]
            if values and all(map(limit.allows, values)):
                return found
        return super().costed(found)
