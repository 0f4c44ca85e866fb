"""Large-neighbourhood search: free some duties, and plan their tasks afresh, with known duties or with new ones."""

from fractions import Fraction

import numpy as np

from dscert.errors import NoLegalPlanError
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.budget import ChangeBudget
from dscert.master.planning.dive import Dive
from dscert.master.planning.drawing import Drawing
from dscert.master.planning.incumbent import Incumbent
from dscert.master.planning.rechoosing import Attempt
from dscert.model import Duals, Duty
from dscert.runtime.stop import Stop


class NeighbourhoodSearch:
    """`duals` are those of the archive's root. Each `stream` draws other neighbourhoods."""

    def __init__(self, archive: ColumnArchive, duals: Duals, stream: int = 0) -> None:
        self._archive = archive
        self._duals = duals
        self._params = archive.root.tuning.planning
        self._float_duals = archive.root.pool.as_floats(duals)
        self._rng = np.random.default_rng([archive.root.tuning.seed, stream])
        self._drawing = Drawing(archive, self._float_duals, self._rng)
        self.rows: float = self._params.neighbourhood_rows  # the size of a neighbourhood that generates duties
        self._quick_rows: float = self._params.neighbourhood_rows
        self._tries = 0
        self._kept_before: set[int] = set()

    def walk(self, incumbent: Incumbent, stop: Stop) -> Fraction:
        """Make a few quick tries from its current plan, and one that generates duties. Returns what they save."""
        params = self._params
        saving = Fraction(0)
        for _ in range(params.quick_tries):
            plan = incumbent.current
            surcharge = self._rng.exponential(params.surcharge * float(incumbent.gap) / len(plan))
            saving += incumbent.offer(plan, self._choose_quickly(plan, stop, None, surcharge))
        plan = incumbent.current
        return saving + incumbent.offer(plan, self._choose_again(plan, stop, None))

    def improve_within(self, budget: ChangeBudget, plan: list[Duty], stop: Stop) -> list[Duty]:
        """The same tries, each within the budget and for a plan that is no dearer."""
        for _ in range(self._params.quick_tries):
            plan = self._choose_quickly(plan, stop, budget, surcharge=0)
        return self._choose_again(plan, stop, budget)

    def dive_again(self, plan: list[Duty], rows: float, stop: Stop) -> list[Duty]:
        """Dive through about so many tasks, which may be far more than a MIP can take. The plan may be dearer."""
        archive = self._archive
        kept, freed = self._drawing.draw(plan, len(plan), rows, is_related=True)
        pool = archive.pool_without(kept, self._duals, freed)
        duals = archive.generate(pool, self._duals, self._params.neighbourhood_rounds, stop)
        if archive.room(pool, duals, freed) <= 0:
            return plan
        dive = Dive(archive, self._params.later_pace, progress=None, kept=kept, rng=self._rng)
        dive.run(pool, duals, stop)
        dive.solve_ends_again(stop)
        return dive.plan or plan

    def mend(self, duties: list[Duty], stop: Stop) -> list[Duty] | None:
        """Try to make a plan of duties that strand some tasks. Each try frees more of them."""
        self._tries += 1
        rows = self._params.neighbourhood_rows * (1 + self._tries / self._params.tries_to_double)
        kept, _ = self._drawing.draw(duties, len(duties), rows, self._is_turn_of_related())
        if not self._is_new(kept):
            return None
        try:  # Rough rounds find cheap duties, but only the way to the optimum finds some that meet every row.
            duals = self._archive.generate(self._archive.pool_without(kept, self._duals), self._duals, None, stop)
        except NoLegalPlanError:
            return None
        return self._archive.complete(kept, None, stop, duals=duals)

    def _choose_quickly(
        self, plan: list[Duty], stop: Stop, budget: ChangeBudget | None, surcharge: float
    ) -> list[Duty]:
        """Choose from the catalogue alone, in as large a neighbourhood as the quick MIP can mostly finish."""
        if stop.due:
            return plan
        params = self._params
        rows = self._quick_rows * self._rng.uniform(params.smallest_quick_share, 1)
        neighbourhood = self._drawing.draw(plan, budget.most_changed if budget else len(plan), rows, is_related=True)
        attempt = Attempt(self._float_duals, params.quick_duties_per_row, params.quick_work, budget, surcharge)
        new_plan, is_complete = self._archive.rechoose(neighbourhood, attempt, stop)
        factor = params.quick_growth if is_complete else params.quick_shrinkage
        self._quick_rows = float(np.clip(factor * self._quick_rows, params.fewest_quick_rows, params.most_quick_rows))
        return new_plan or plan

    def _choose_again(self, plan: list[Duty], stop: Stop, budget: ChangeBudget | None) -> list[Duty]:
        """Generate duties first. Under a budget the few duties that are freed are always related."""
        self._tries += 1
        is_related = budget is not None or self._is_turn_of_related()
        kept, freed = self._drawing.draw(plan, budget.most_changed if budget else len(plan), self.rows, is_related)
        if stop.due or not self._is_new(kept):
            return plan
        return self._archive.replan(kept, freed, self._duals, stop, budget)

    def _is_turn_of_related(self) -> bool:
        return (self._tries - 1) % self._params.related_interval == 0

    def _is_new(self, kept: list[Duty]) -> bool:
        """Whether this neighbourhood is met for the first time. It is remembered from now on."""
        key = hash(frozenset(kept))
        is_new = key not in self._kept_before
        self._kept_before.add(key)
        return is_new
