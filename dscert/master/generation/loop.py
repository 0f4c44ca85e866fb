"""The loop of column generation (thesis 4.4, carried to the end): price the duals, add the duties, move the duals."""

from collections.abc import Iterator

from dscert.master.generation.beams import BeamChoice
from dscert.master.generation.box import Box
from dscert.master.generation.feasibility import cover_every_task, meet_every_row
from dscert.master.generation.proximal import ProximalSteps
from dscert.master.generation.scale import Scale
from dscert.master.matrix import Floats
from dscert.master.problem import Master
from dscert.master.rounds import NO_BEAM, PricingRequest, PricingResult
from dscert.model import Duals
from dscert.runtime.stop import Stop

Rounds = Iterator[tuple[Duals, PricingResult]]
"""Each round's duals, and what pricing them gave. The caller ends the generation by asking for no more."""


class ColumnGeneration:
    """It starts from `duals`, which are warm if they solve a master that differs only a little from this one.

    Rounds that go on to the optimum raise `RowsUnmetError` if the master has no solution.
    """

    def __init__(self, master: Master, duals: Floats, stop: Stop, *, is_warm: bool) -> None:
        self._master = master
        self._params = master.tuning.generation
        self._stop = stop
        self.duals = duals
        self.scale = Scale(master.pool, duals)
        self._beams = BeamChoice(self._params, self.scale, is_warm)
        self.feasible_value: float | None = None  # the cost of a solution of the LP, so no bound can pass it
        self.is_exhaustive = True  # whether the latest round missed no duty
        self.is_optimal = False

    def rounds(self) -> Rounds:
        """Go to the optimum, by proximal steps while they gain much, and then in the box."""
        if self._master.pool.row_count >= self._params.fewest_stabilised_rows:
            yield from self._proximal_rounds()
        yield from self.boxed_rounds(self._params.first_radius)

    def rough_rounds(self, most: int) -> Rounds:
        """Take a few large proximal steps, for the sake of the duties that they find and the values that they give.

        Warm duals overprice no duty, so they must first move to where the pool's values meet the rows.
        """
        steps = ProximalSteps(self._master, self.scale, is_careful=False)
        self.duals = steps.settle(self.duals, self._stop)
        for number in range(most):
            if self._stop.due:
                return
            request = self._beams.rough_request(is_last=number == most - 1)
            duals, result = self._price(request)
            yield duals, result
            has_converged = steps.has_settled and not result.keeps_to_shortlist and self._has_found_little(result)
            if result.added or not has_converged:
                self.duals = steps.settle(self.duals, self._stop)
            if has_converged:
                return

    def boxed_rounds(self, first_radius: float, uses_simplex: bool = False) -> Rounds:
        """Go to the optimum, which is reached when the box binds nowhere and exact pricing adds no duty."""
        params = self._params
        cover_every_task(self._master, self._stop)
        box = Box(self._master, self.scale, first_radius, uses_simplex)
        idle_rounds = 0
        is_feasible = False
        while step := box.step(self.duals, self._stop):
            self.duals = step.duals
            width = box.width
            if step.binds:
                box.widen(step.is_binding)
                if idle_rounds and width < 1:  # pricing found nothing, so only the narrow box is in the way
                    continue
            else:
                self.feasible_value = step.objective
                is_feasible = True

            duals, result = self._price(self._beams.exact_request(may_be_short=step.binds and not idle_rounds))
            yield duals, result
            idle_rounds = 0 if result.added else idle_rounds + 1

            if not step.binds:
                if not result.added:
                    self.is_optimal = result.is_exhaustive
                    return
            elif not is_feasible and (idle_rounds >= params.suspect_idle_rounds or width > params.suspect_radius):
                is_feasible = meet_every_row(self._master, self._stop)
                if not is_feasible:
                    return

    def _proximal_rounds(self) -> Rounds:
        steps = ProximalSteps(self._master, self.scale, is_careful=True)
        most = self._params.most_proximal_rounds
        for number in range(most):
            if self._stop.due:
                return
            request = self._beams.proximal_request(number, is_last=number == most - 1)
            duals, result = self._price(request)
            yield duals, result
            self.duals = steps.take(self.duals, self._stop)
            if self._have_steps_converged(request, result):
                return

    def _have_steps_converged(self, request: PricingRequest, result: PricingResult) -> bool:
        """Whether the duals are as good as coordinate descent makes them. Only a thorough round can tell."""
        is_thorough = (
            not result.keeps_to_shortlist and request.ratio == 1 and (request.beam == NO_BEAM or result.is_exhaustive)
        )
        return is_thorough and self._has_found_little(result)

    def _has_found_little(self, result: PricingResult) -> bool:
        is_nearly_feasible = self._beams.infeasibility < self._params.converged_infeasibility
        has_added_few = result.added <= self._params.converged_additions * self._master.pool.row_count
        return is_nearly_feasible or has_added_few

    def _price(self, request: PricingRequest) -> tuple[Duals, PricingResult]:
        duals = self._master.pool.as_fractions(self.duals)
        result = self._master.price(duals, request, self._stop)
        self._beams.observe(result)
        self.is_exhaustive = result.is_exhaustive
        return duals, result
