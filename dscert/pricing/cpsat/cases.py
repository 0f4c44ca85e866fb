"""Rules that are no sums along a path become sums once a few things are decided.

A case is first searched with these rules loosened. A spurious path is one that is negative there, although its duty is
not. The case is then split on whatever misjudged the path, and each duty lies in some child at no more than its true
cost. It stays there, however few of the other paths are left later.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from dscert.legality.driving import driven
from dscert.legality.duty_breaks import lacking
from dscert.legality.segments import segments_of, whole_day
from dscert.model import Duty, DutyBreak, Limit, PayRule, Window
from dscert.pricing.cpsat.graph import SINK, SOURCE, Graph
from dscert.pricing.cpsat.ladder import Case, Rung, Unpaid
from dscert.pricing.cpsat.rests import Frame, counted_on, frame_of, tracking

Child = tuple[Rung, Graph]
Split = Literal["pay", "cap", "start", "end", "duty break", "driving rule"]


class SpuriousPath:
    """`path` is the graph of its arcs, and `frame` that of the case. If `split` is None, only a cut removes it."""

    def __init__(self, rung: Rung, duty: Duty, path: Graph, frame: Frame) -> None:
        self._rung, self._case, self._tick = rung, rung.case, rung.prices.costs.tick
        self._path, self._frame = path, frame
        parts = [segments_of(rung.instance, part) for part in duty.parts]
        day = whole_day(rung.instance, duty, parts)
        decided = (*rung.case.met, *rung.case.spared)
        self._missed = [rule for rule in rung.duty_type.duty_breaks if rule not in decided and lacking(day, rule)]
        self._overdriven = [
            number
            for number, (rule, part) in enumerate(rung.driving_scopes)
            if number not in rung.case.tracked
            if driven(day if part is None else parts[part], rule).longest > rule.max_driving
        ]
        self.split = self._needed_split()

    def children(self, graph: Graph) -> list[Child]:
        """Split the case, of which `graph` holds what is left."""
        rung, case = self._rung, self._case
        match self.split:
            case "start" | "end":
                return [(rung, half) for half in _halves(graph, self.split == "start")]
            case "driving rule":
                number = self._overdriven[0]
                tracked = replace(rung, case=case._replace(tracked=(*case.tracked, number)))
                return [(tracked, tracking(graph, *rung.driving_scopes[number], number, self._tick))]
            case "pay":
                cases = list(self._by_pay(frame_of(graph)))
            case "cap":
                cases = self._by_cap(case, frame_of(graph))
            case _:
                cases = [case._replace(met=(*case.met, self._missed[0])), *self._sparing(case, self._missed[0])]
        return [(replace(rung, case=child), graph) for child in cases]

    def _needed_split(self) -> Split | None:
        if (pay := self._rung.duty_type.pay_rule) and (split := self._split_for_pay(pay)):
            return split
        if self._missed:
            return "duty break"
        return "driving rule" if self._overdriven else None

    def _split_for_pay(self, pay: PayRule) -> Split | None:
        windows = [pay.unpaid]
        if not self._case.unpaid:
            if pay.only_if or pay.top_cap is not None:
                return "pay"
        else:
            choice = self._case.unpaid[-1]
            if choice.fixed == 0:
                return None
            if pay.well_placed and choice.is_well_placed:
                windows.append(pay.well_placed)
            if choice.frame != self._frame and self._falls_short(choice, pay):
                return "cap"
        start, end = frame_of(self._path)
        loose, from_start, exact = (
            sum(self._counted(window, frame) for window in windows)
            for frame in (self._frame, (start, self._frame[1]), (start, end))
        )
        if loose == exact:
            return None
        return "start" if loose - from_start >= from_start - exact else "end"

    def _falls_short(self, choice: Unpaid, pay: PayRule) -> bool:
        """Whether the frame has narrowed so far that the path no longer has the rests of the choice."""
        if pay.well_placed and choice.is_well_placed and not self._counted(pay.well_placed, self._frame):
            return True
        return self._counted(pay.unpaid, self._frame) * self._tick < (choice.fixed or 0)

    def _counted(self, window: Window, frame: Frame) -> int:
        return int(counted_on(self._path, window, frame, self._tick).sum())

    def _by_pay(self, frame: Frame) -> Iterator[Case]:
        """This is the first split of all, so nothing else is decided yet."""
        duty_type = self._rung.duty_type
        gate = duty_type.pay_rule and duty_type.pay_rule.only_if
        yield from self._by_cap(Case(met=(gate,) if gate else ()), frame)
        if gate:
            all_paid = Case(unpaid=(Unpaid(frame, Limit(), 0),))
            yield from self._sparing(all_paid, gate) if gate in duty_type.duty_breaks else [all_paid]

    def _by_cap(self, case: Case, frame: Frame) -> list[Case]:
        """Split by the cap that the rests reach in the frame. Within a duty's true start and end, no more counts."""
        pay = self._rung.duty_type.pay_rule
        assert pay
        low, top = pay.unpaid.cap, pay.top_cap
        choices = [Unpaid(frame, Limit(max=low))]
        if low is not None:
            choices.append(Unpaid(frame, Limit(low + self._tick), low))
        if low is not None and top is not None and top > low:
            choices.append(Unpaid(frame, Limit(low + self._tick, top), None, is_well_placed=True))
            choices.append(Unpaid(frame, Limit(top + self._tick), top, is_well_placed=True))
        return [case._replace(unpaid=(*case.unpaid, choice)) for choice in choices]

    def _sparing(self, case: Case, rule: DutyBreak) -> list[Case]:
        """The case of the duties that are too short to need the break, unless there can be none."""
        least = getattr(self._rung.duty_type, rule.basis).min or 0
        return [case._replace(spared=(*case.spared, rule))] if least <= rule.over else []


def _halves(graph: Graph, by_start: bool) -> list[Graph]:
    """Split into the earlier and the later starts, or ends. If only one is left, the graph's frame now knows it."""
    is_outer = graph.tail == SOURCE if by_start else graph.head == SINK
    times = np.unique(graph.start[is_outer])
    if len(times) < 2:
        return [graph]
    is_early = graph.start < times[len(times) // 2]
    return [graph.only(~is_outer | (is_early == side)).trimmed() for side in (True, False)]
