"""From the duals of a like problem to nearly optimal ones, by proximal steps alone.

The last steps to the LP's optimum need HiGHS. They take several times as long as all these, and gain next to nothing.
"""

from collections.abc import Iterator
from fractions import Fraction

from dscert.bound.formulas import dual_value
from dscert.master.generation.beams import BeamChoice
from dscert.master.generation.proximal import ProximalSteps
from dscert.master.generation.scale import Scale
from dscert.master.jobs.costing.lp_start import missed_by
from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.master.matrix import Floats
from dscert.master.problem import Master
from dscert.master.rounds import PricingRequest, PricingResult
from dscert.model import Duals
from dscert.runtime.stop import Stop


class Settling:
    """`duals` are the latest. They never settle if the rows cannot be met.

    No pricing is needed once the pool's own duties make a solution that costs no more than `enough`.
    """

    def __init__(self, master: Master, duals: Duals, enough: Fraction, tuning: CostingTuning) -> None:
        self._enough = float(enough) * (1 + tuning.settled_excess)
        self._master = master
        self._tuning = tuning
        self.duals = duals
        self.scale = Scale(master.pool, master.pool.as_floats(duals))
        self.has_settled = False

    def rounds(self, stop: Stop) -> Iterator[PricingResult]:
        """If no duty in use was lost and none is gained, the first round is the last.

        They end unsettled once pricing has for a while found nothing to help, as the rows may then have no solution.
        """
        master, params = self._master, self._tuning.generation
        steps = ProximalSteps(master, self.scale, is_careful=False)
        beams = BeamChoice(params, self.scale, is_warm=True)
        centre = master.pool.signed(master.pool.as_floats(self.duals))
        idle_rounds = 0
        for number in range(self._tuning.most_settling_rounds):
            if stop.due:
                return
            if number > 0 or not self._is_solved_by(centre):
                centre = steps.take(centre, stop)
            self.duals = master.pool.as_fractions(centre)
            if self._meets_rows() and dual_value(master.pool.instance, self.duals) <= self._enough:
                self.has_settled = True
                return
            request = beams.proximal_request(number, is_last=False, wants_bounds=False)
            if number == 0 and not self._enough:  # Most such rounds find nothing, and need prepare no later one.
                request = PricingRequest()
            result = master.price(self.duals, request, stop)
            beams.observe(result)
            is_nearly_feasible = result.is_exhaustive and beams.infeasibility < params.converged_infeasibility
            self.has_settled = is_nearly_feasible and self._meets_rows()
            idle_rounds = 0 if result.added else idle_rounds + 1
            yield result
            if self.has_settled or idle_rounds >= self._tuning.most_idle_rounds:
                return

    def _is_solved_by(self, duals: Floats) -> bool:
        """Whether the pool's values are still a solution, in which no duty has become dearer than its gain."""
        pool = self._master.pool
        waste = pool.values @ pool.reduced_costs(duals)
        return self._meets_rows() and bool(waste <= self._tuning.settled_excess * (pool.values @ pool.matrix.costs))

    def _meets_rows(self) -> bool:
        pool = self._master.pool
        return missed_by(pool) <= self._tuning.settled_miss * pool.row_count
