"""From a MIP over duties to the first basis of its search."""

from typing import NamedTuple

import numpy as np

from dscert.master.matrix import Flags, Floats, Matrix
from dscert.master.planning.quick_mip.branching import MipSearch, search_tree
from dscert.master.planning.quick_mip.simplex import Basis, Scratch
from dscert.runtime.stop import Stop

DEEPEST_LEVEL = 80
LEAST_GAIN = 1e-7  # of the cost to beat
TIE_BREAK = 5e-10  # the same. Equal reduced costs would stall the simplex method
ROW_TOLERANCE = 1e-6


class QuickResult(NamedTuple):
    values: Floats | None  # None if no cheaper solution was found
    is_complete: bool  # whether the search has left no branch out


class QuickMip(NamedTuple):
    """Minimise the cost of whole values from 0 up, with each row between `lower` and `upper`.

    No cost is negative, and each row has a finite limit. The nearer `duals` are to the optimum, the sooner it ends.
    """

    matrix: Matrix
    lower: Floats
    upper: Floats
    is_task: Flags
    duals: Floats

    def with_quota(self, is_counted: Flags, least: int) -> "QuickMip":
        """The values of the counted duties must add up to at least so much."""
        return QuickMip(
            matrix=self.matrix.with_counting_row(len(self.lower), is_counted),
            lower=np.append(self.lower, least),
            upper=np.append(self.upper, np.inf),
            is_task=np.append(self.is_task, False),
            duals=np.append(self.duals, 0),
        )

    def solve(self, cost_to_beat: float, most_work: int, stop: Stop) -> QuickResult:
        duals = self._feasible_duals()
        is_at_lower = (duals > 0) | ((duals == 0) & np.isfinite(self.lower))
        limits = np.where(is_at_lower, self.lower, self.upper)
        room = float(cost_to_beat * (1 - LEAST_GAIN) - duals @ limits)
        if min(room, cost_to_beat) <= 0:
            return QuickResult(None, True)
        reduced_costs = np.maximum(0, self.matrix.costs - self.matrix.gains(duals))
        useful = np.flatnonzero(reduced_costs < room)
        useful = useful[np.argsort(self.matrix.lengths[useful], kind="stable")]  # loops of one length run faster
        tie_breaks = TIE_BREAK * np.random.default_rng(0).random(len(useful))
        duties = self.matrix.take(useful)._replace(costs=reduced_costs[useful] / cost_to_beat + tie_breaks)
        matrix, most = self._standard_form(duties, np.abs(duals) / cost_to_beat, is_at_lower)

        size = len(limits) + 1
        search = MipSearch(
            matrix=matrix,
            duty_count=len(useful),
            is_once=np.append(self.is_task & (self.lower == 1) & (self.upper == 1), False),
            cutoff=room / cost_to_beat,
            least_gain=LEAST_GAIN,
            most_work=most_work,
            interrupted=np.zeros(1, np.int64),
            flows=np.zeros((size, size)),
            best_values=np.zeros(len(useful)),
        )
        stack = _first_stack(matrix.costs, most, len(useful), np.append(limits, 0))
        scratch = Scratch(np.zeros(size), np.zeros(len(most)), np.zeros(size), np.zeros(size))
        with stop.interrupting(lambda: search.interrupted.fill(1)):
            has_found, is_complete = search_tree(search, stack, scratch)
        if not has_found:
            return QuickResult(None, is_complete)
        values = np.zeros(len(reduced_costs))
        values[useful] = np.round(search.best_values)
        # The inverse is never computed afresh, so its errors may have added up.
        is_sound = self._is_met_by(values) and self.matrix.costs @ values < cost_to_beat
        return QuickResult(values, is_complete) if is_sound else QuickResult(None, False)

    def _standard_form(self, duties: Matrix, slack_costs: Floats, is_at_lower: Flags) -> tuple[Matrix, Floats]:
        """The duties, an artificial variable for each row, and a slack for each, with the most that each may be.

        A slack is its row's distance from the limit that the dual belongs to. One more row counts the duties.
        """
        duty_count, size = len(duties.costs), len(self.lower) + 1
        counted = duties.with_counting_row(size - 1, np.ones(duty_count, np.bool_))
        artificials = Matrix.of_single_entries(np.zeros(size), np.arange(size), np.ones(size))
        signs = np.where(np.append(is_at_lower, True), -1.0, 1.0)
        slacks = Matrix.of_single_entries(np.append(slack_costs, 0), np.arange(size), signs)
        most = np.concatenate([np.full(duty_count, np.inf), np.zeros(size), self.upper - self.lower, [np.inf]])
        return counted.beside(artificials).beside(slacks), most

    def _feasible_duals(self) -> Floats:
        """The dual simplex method starts from duals whose signs suit the rows, and which overprice no duty."""
        duals = np.where(np.isfinite(np.where(self.duals > 0, self.lower, self.upper)), self.duals, 0)
        gains = self.matrix.gains(duals)
        is_overpriced = gains > self.matrix.costs
        return duals * float((self.matrix.costs[is_overpriced] / gains[is_overpriced]).min(initial=1))

    def _is_met_by(self, values: Floats) -> bool:
        activities = self.matrix.activities(values, len(self.lower))
        return bool(((self.lower - ROW_TOLERANCE <= activities) & (activities <= self.upper + ROW_TOLERANCE)).all())


def _first_stack(costs: Floats, most: Floats, duty_count: int, limits: Floats) -> Basis:
    """At its lowest level the artificial variables are basic. The system hands out the others' memory as they fill."""
    size, variables = len(limits), len(costs)

    def levels(*shape: int) -> Floats:
        return np.empty((DEEPEST_LEVEL, *shape))

    stack = Basis(
        inverse=levels(size, size),
        edge_weights=levels(size),
        basic=np.empty((DEEPEST_LEVEL, size), np.uint32),
        values=levels(variables),
        lower=levels(variables),
        upper=levels(variables),
        candidates=np.empty((DEEPEST_LEVEL, variables), np.uint32),
        directions=levels(variables),
        reduced_costs=levels(variables),
        candidate_count=np.empty((DEEPEST_LEVEL, 1), np.int64),
        objective=levels(1),
    )
    root = Basis(*(array[0] for array in stack))
    root.inverse[:] = np.identity(size)
    root.edge_weights[:] = 1
    root.basic[:] = duty_count + np.arange(size)
    root.values[:] = 0
    root.values[root.basic] = limits
    root.lower[:] = 0
    root.upper[:] = most
    movable = np.flatnonzero(most > 0)
    root.candidates[: len(movable)] = movable
    root.directions[:] = 1
    root.reduced_costs[: len(movable)] = costs[movable]
    root.candidate_count[0] = len(movable)
    root.objective[0] = 0
    return stack
