"""Large-neighbourhood search: free a few duties, generate columns for their tasks, and plan those afresh."""

import random

from dscert.errors import NoLegalPlanError
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.budget import ChangeBudget
from dscert.master.planning.dive import Dive
from dscert.master.planning.drawing import Drawing
from dscert.model import Duals, Duty
from dscert.runtime.stop import Stop


class NeighbourhoodSearch:
    """Each call tries one neighbourhood. `duals` are those of the archive's root. Each `stream` draws other ones."""

    def __init__(self, archive: ColumnArchive, duals: Duals, stream: int = 0) -> None:
        self._archive = archive
        self._duals = duals
        self._params = archive.root.tuning.planning
        self._rng = random.Random(f"{archive.root.tuning.seed} {stream}")
        self._drawing = Drawing(archive, duals, self._rng)
        self._tries = 0
        self._kept_before: set[frozenset[Duty]] = set()

    def improve(self, plan: list[Duty], stop: Stop, budget: ChangeBudget | None = None) -> list[Duty]:
        """Try the usual size, with related duties by turns. Under a budget the few that are freed are always so."""
        self._tries += 1
        is_related = budget is not None or self._is_turn_of_related()
        return self.choose_again(plan, self._params.neighbourhood_rows, is_related, stop, budget)

    def choose_again(
        self, plan: list[Duty], rows: float, is_related: bool, stop: Stop, budget: ChangeBudget | None = None
    ) -> list[Duty]:
        """Let a MIP plan about so many tasks. Returns a plan that is no dearer."""
        kept, freed = self._drawing.draw(plan, budget.most_changed if budget else len(plan), rows, is_related)
        if not self._is_new(kept):
            return plan
        return self._archive.replan(kept, freed, self._duals, stop, budget)

    def dive_again(self, plan: list[Duty], rows: float, stop: Stop) -> list[Duty]:
        """Dive through about so many tasks, which may be far more than a MIP can take. The plan is no dearer."""
        archive = self._archive
        kept, freed = self._drawing.draw(plan, len(plan), rows, is_related=True)
        pool = archive.pool_without(kept, self._duals, freed)
        duals = archive.generate(pool, self._duals, self._params.neighbourhood_rounds, stop)
        if archive.room(pool, duals, freed) <= 0:
            return plan
        dive = Dive(archive, self._params.later_pace, progress=None, kept=kept)
        dive.run(pool, duals, stop)
        dive.solve_ends_again(stop)
        return archive.cheapest(dive.plan, plan) or plan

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

    def _is_turn_of_related(self) -> bool:
        return (self._tries - 1) % self._params.related_interval == 0

    def _is_new(self, kept: list[Duty]) -> bool:
        """Whether this neighbourhood is met for the first time. It is remembered from now on."""
        key = frozenset(kept)
        is_new = key not in self._kept_before
        self._kept_before.add(key)
        return is_new
