"""Choose the duties of a neighbourhood again from a catalogue. It works on arrays alone, so a try is quick."""

from typing import NamedTuple

import numpy as np

from dscert.master.matrix import NO_ROW, Flags, Floats, Indices, Matrix
from dscert.master.planning.budget import ChangeBudget
from dscert.master.planning.catalogue import NumberedDuties
from dscert.master.planning.quick_mip import QuickMip
from dscert.master.pool import ColumnPool
from dscert.model import Duty
from dscert.runtime.stop import Stop


class Neighbourhood(NamedTuple):
    kept: list[Duty]
    freed: list[Duty]


class Attempt(NamedTuple):
    """How a neighbourhood is searched. Each freed duty costs `surcharge` more, so a slightly dearer plan may win."""

    duals: Floats
    duties_per_row: int
    most_work: int
    budget: ChangeBudget | None = None
    surcharge: float = 0


class Rechosen(NamedTuple):
    plan: list[Duty] | None  # it begins with the kept duties, and is None if the freed ones stay too
    is_complete: bool  # whether the search ended within its limit on work


def rechoose(
    root: ColumnPool, catalogue: NumberedDuties, neighbourhood: Neighbourhood, attempt: Attempt, stop: Stop
) -> Rechosen:
    """The catalogue has the rows of the `root`, and holds the neighbourhood's duties and the budget's."""
    matrix = catalogue.matrix
    kept, freed = map(catalogue.columns, neighbourhood)
    budget = attempt.budget.after(neighbourhood.kept) if attempt.budget else None
    given = catalogue.columns(budget.given if budget else ())

    used = matrix.take(kept).activities(np.ones(len(kept)), root.row_count)
    is_limited = np.isfinite(root.lower) | np.isfinite(root.upper)
    is_open = is_limited & ~(root.is_cover & (used > 0))
    fitting = matrix.columns_within(is_open, is_gone=~is_open & np.isfinite(root.upper))
    needed = fitting[np.isin(fitting, np.append(freed, given))]  # however dear they are
    columns = np.union1d(needed, _cheapest(matrix, fitting, is_open, attempt))

    candidates = matrix.take(columns).with_rows(np.where(is_open, np.cumsum(is_open) - 1, NO_ROW))
    mip = QuickMip(
        matrix=candidates._replace(costs=candidates.costs + attempt.surcharge * np.isin(columns, freed)),
        lower=(root.lower - used)[is_open],
        upper=(root.upper - used)[is_open],
        is_task=root.is_cover[is_open],
        duals=attempt.duals[is_open],
    )
    if budget:
        mip = mip.with_quota(np.isin(columns, given), least=len(given) - budget.most_changed)
    cost_to_beat = float((matrix.costs[freed] + attempt.surcharge).sum())
    values, is_complete = mip.solve(cost_to_beat, attempt.most_work, stop)
    if values is None:
        return Rechosen(None, is_complete)
    chosen = [catalogue.duties[column] for column in np.repeat(columns, values.astype(np.intp)).tolist()]
    return Rechosen(neighbourhood.kept + chosen, is_complete)


def _cheapest(matrix: Matrix, columns: Indices, is_open: Flags, attempt: Attempt) -> Indices:
    count = attempt.duties_per_row * int(is_open.sum())
    if len(columns) <= count:
        return columns
    reduced_costs = matrix.costs[columns] - matrix.gains(np.where(is_open, attempt.duals, 0), columns)
    return columns[np.argpartition(reduced_costs, count)[:count]]
