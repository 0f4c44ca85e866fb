"""Which duties of a plan a neighbourhood frees."""

import numpy as np

from dscert.master.matrix import NO_ROW, Floats, Indices, Matrix
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.rechoosing import Neighbourhood
from dscert.model import Duty


class Drawing:
    """It draws wasteful duties more often. A duty's *waste* is its reduced cost, which is what it adds to the gap."""

    def __init__(self, archive: ColumnArchive, duals: Floats, rng: np.random.Generator) -> None:
        self._archive = archive
        self._duals = duals
        self._params = archive.root.tuning.planning
        self._rng = rng
        pool = archive.root.pool
        self._task_rows = np.where(pool.is_cover, np.arange(pool.row_count), NO_ROW)
        promising = pool.cheapest_columns(duals, self._params.promising_per_row * pool.row_count)
        self._promising = pool.matrix.take(promising).with_rows(self._task_rows)

    def draw(self, duties: list[Duty], most_duties: int, rows: float, is_related: bool) -> Neighbourhood:
        """Free duties until they hold `rows` tasks. Related ones share the tasks of promising duties."""
        catalogue = self._archive.catalogue.read()
        plan = catalogue.matrix.take(catalogue.columns(duties))
        waste_weights = self._waste_weights(plan)
        tasks = plan.with_rows(self._task_rows)
        task_counts = tasks.lengths
        count = len(duties)
        relatedness = self._relatedness(tasks) if is_related else np.zeros((count + 1, count))
        scores = relatedness[count].copy()  # the stranded tasks are open from the start
        freed: list[int] = []
        while len(freed) < min(most_duties, count) and task_counts[freed].sum() < rows:
            scores[freed] = 0
            squares = scores**2
            weights = waste_weights * (squares + self._params.unrelated_weight * (squares.max() or 1) / count)
            weights[freed] = 0
            ends = np.cumsum(weights)
            freed.append(int(np.searchsorted(ends, self._rng.random() * ends[-1], side="right")))
            scores += relatedness[freed[-1]]
        kept = np.delete(np.arange(count), freed)
        return Neighbourhood([duties[number] for number in kept], [duties[number] for number in freed])

    def _waste_weights(self, plan: Matrix) -> Floats:
        waste = np.maximum(0, plan.costs - plan.gains(self._duals))
        mean = float(waste.mean()) if waste.any() else 1
        return mean + self._params.waste_weight * waste

    def _relatedness(self, plan: Matrix) -> Floats:
        """How often promising duties cross between two duties of the plan. The last row is for its stranded tasks."""
        count = len(plan.costs)
        holder_of_row: Indices = np.full(len(self._task_rows), count)
        holder_of_row[plan.rows] = plan.column_of_entry
        holders = holder_of_row[self._promising.rows]
        columns = self._promising.column_of_entry
        crossings = np.flatnonzero((holders[:-1] != holders[1:]) & (columns[:-1] == columns[1:]))
        # A duty can be used only once all that it crosses are free, so the fewer they are, the more each counts.
        crossed = 1 + np.bincount(columns[crossings])[columns[crossings]]
        pairs = holders[crossings] * (count + 1) + holders[crossings + 1]
        one_way = np.bincount(pairs, 1 / crossed**2, (count + 1) ** 2).astype(np.float64).reshape(count + 1, count + 1)
        return (one_way + one_way.T)[:, :count]
