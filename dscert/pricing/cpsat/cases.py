"""Rules that are no sums along a path become sums once a few things are decided.

A case is first searched with these rules loosened. An impostor is a path that is negative there, although its duty is
not. The case is then split on whatever misjudged it, and each duty lies in some child at no more than its true cost.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dscert.legality.driving import driven
from dscert.legality.duty_breaks import lacking
from dscert.legality.segments import segments_of, whole_day
from dscert.model import Duty, DutyBreak, Limit, PayRule
from dscert.pricing.cpsat.graph import SINK, SOURCE, Graph
from dscert.pricing.cpsat.ladder import Case, Rung, Unpaid
from dscert.pricing.cpsat.rests import counted_on, frame_of, tracking

Child = tuple[Rung, Graph]


class Impostor:
    """`path` is the graph of its arcs. `frame` is that of the case."""

    def __init__(self, rung: Rung, duty: Duty, path: Graph, frame: tuple[int, int]) -> None:
        self._rung, self._case, self._tick = rung, rung.case, rung.prices.costs.tick
        parts = [segments_of(rung.instance, part) for part in duty.parts]
        day, pay, decided = (
            whole_day(rung.instance, duty, parts),
            rung.duty_type.pay_rule,
            (*rung.case.met, *rung.case.spared),
        )
        self._has_open_pay = bool(pay and (pay.only_if or pay.top_cap is not None)) and rung.case.unpaid is None
        self._missed = [own for own in rung.duty_type.duty_breaks if own not in decided and lacking(day, own)]
        self._errors = self._of_windows(pay, path, frame) if pay else (0, 0)
        self._overdriven = [
            number
            for number, (rule, part) in enumerate(rung.driving_scopes)
            if number not in rung.case.tracked
            if driven(day if part is None else parts[part], rule).longest > rule.max_driving
        ]

    @property
    def is_explained(self) -> bool:
        """Otherwise no split would help, and it takes a cut."""
        return bool(self._has_open_pay or self._missed or any(self._errors) or self._overdriven)

    def children(self, graph: Graph) -> list[Child]:
        """`graph` holds what is left of the case."""
        rung, case = self._rung, self._case
        if self._has_open_pay:
            assert rung.duty_type.pay_rule
            return [(replace(rung, case=own), graph) for own in self._by_pay(rung.duty_type.pay_rule)]
        if any(self._errors):
            return [(rung, own) for own in _halves(graph, self._errors[0] >= self._errors[1])]
        if self._missed:
            cases = [case._replace(met=(*case.met, self._missed[0])), *self._sparing(case, self._missed[0])]
            return [(replace(rung, case=own), graph) for own in cases]
        number = self._overdriven[0]
        tracked = replace(rung, case=case._replace(tracked=(*case.tracked, number)))
        return [(tracked, tracking(graph, *rung.driving_scopes[number], number, self._tick))]

    def _of_windows(self, pay: PayRule, path: Graph, frame: tuple[int, int]) -> tuple[int, int]:
        """How much more counts than would from the duty's own start, and up to its own end."""
        unpaid, own = self._case.unpaid, frame_of(path)
        if unpaid and unpaid.fixed == 0:
            return 0, 0
        windows = [pay.unpaid, *[pay.well_placed] * bool(unpaid and unpaid.is_well_placed)]
        loose, from_start, exact = (
            sum(int(counted_on(path, window, span, self._tick).sum()) for window in filter(None, windows))
            for span in (frame, (own[0], frame[1]), own)
        )
        return loose - from_start, from_start - exact

    def _by_pay(self, pay: PayRule) -> Iterator[Case]:
        """This is the first split of all, so nothing else is decided yet."""
        low, top, gate = pay.unpaid.cap, pay.top_cap, pay.only_if
        choices = [Unpaid(Limit(max=low))]
        if low is not None:
            choices.append(Unpaid(Limit(low + self._tick), low))
        if low is not None and top is not None and top > low:
            choices += [Unpaid(Limit(low + self._tick, top), None, True), Unpaid(Limit(top + self._tick), top, True)]
        yield from (Case((gate,) if gate else (), (), unpaid) for unpaid in choices)
        if gate:
            all_paid = Case(unpaid=Unpaid(Limit(), 0))
            yield from self._sparing(all_paid, gate) if gate in self._rung.duty_type.duty_breaks else [all_paid]

    def _sparing(self, case: Case, rule: DutyBreak) -> list[Case]:
        """The duties that are too short to need it, unless there can be none."""
        least = getattr(self._rung.duty_type, rule.basis).min or 0
        return [case._replace(spared=(*case.spared, rule))] * (least <= rule.over)


def _halves(graph: Graph, by_start: bool) -> list[Graph]:
    """The earlier and the later starts, or ends. If there is only one left, the graph's own frame now knows it."""
    is_outer = graph.tail == SOURCE if by_start else graph.head == SINK
    times = np.unique(graph.start[is_outer])
    if len(times) < 2:
        return [graph]
    is_early = graph.start < times[len(times) // 2]
    return [graph.only(~is_outer | (is_early == side)).trimmed() for side in (True, False)]
