"""From a fractional optimum to a plan: fix the surest duties, generate more for what is left, and end with a MIP."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice, takewhile

import numpy as np

from dscert.errors import NoLegalPlanError
from dscert.legality import candidate_duties, legal_cost
from dscert.master.generation import Generation
from dscert.master.highs import solve_mip
from dscert.master.pool import Floats, Pool
from dscert.master.pricer import Pricer
from dscert.model import Duals, Duty, Instance
from dscert.model.fixing import without_fixed
from dscert.options import Progress, Stop
from dscert.pricing.prices import Costs

CAREFUL_DUTIES = 25  # the last ones are fixed one at a time, with more rounds between
ROUNDS_PER_STEP, ROUNDS_PER_CAREFUL_STEP = 4, 10
FIXED_PER_STEP = 0.12  # of the other duties still needed
LIKELY, SURE = 0.4, 0.95  # the least value of a duty fixed within that share, and beyond it
MIP_ROWS = (60, 150, 400)  # the ends of the dive that the MIP solves again
MIP_SECONDS = 10.0
MOST_ENUMERATED = 20_000


def find_plan(root: Pool, pricer: Pricer, duals: Duals, stop: Stop, progress: Progress) -> list[Duty] | None:
    """A legal plan, or None if none was found. Nothing here reaches the bound."""
    instance, seen = root.instance, dict(root.costs)
    dive_stop = stop.share(0.8)
    fixed: list[Duty] = []
    trail: list[tuple[int, list[Duty]]] = [(len(instance.rows), [])]  # the rows left, and the duties fixed by then
    pool, step = root, _surest(root, dive_stop)
    while step:
        fixed = fixed + step
        pool = _pool_given(instance, fixed, pool)
        trail.append((len(pool.lower), fixed))
        progress("diving", len(root.lower) - len(pool.lower), len(root.lower))
        if not pool.is_cover.any():
            break
        own_pricer = Pricer(Costs(pool.instance), pricer.labels, pricer.workers)
        generation = Generation(pool, own_pricer, pool.as_floats(duals), dive_stop)
        generation.worst = 0
        is_careful = pool.values.sum() <= CAREFUL_DUTIES
        for _ in generation.proximal_rounds(ROUNDS_PER_CAREFUL_STEP if is_careful else ROUNDS_PER_STEP):
            seen |= pool.costs
        duals, step = pool.as_fractions(generation.duals, 10), _surest(pool, dive_stop)

    plan = fixed if not pool.is_cover.any() and _meets_rows_with_nothing(pool) else None
    ends = {next((index for index, (left, _) in enumerate(trail) if left <= rows), len(trail) - 1) for rows in MIP_ROWS}
    for index in sorted(ends, reverse=True):
        plan = _completed(instance, trail[index][1], seen, plan, stop) or plan
    if plan is None and 0 not in ends:
        plan = _completed(instance, [], seen, None, stop)
    return plan if plan is not None else _from_all_duties(instance, stop)


def _surest(pool: Pool, stop: Stop) -> list[Duty]:
    """Duties of the largest values that share no task."""
    values, duties = pool.values, list(pool.costs)
    wanted = max(1, round(FIXED_PER_STEP * (values.sum() - CAREFUL_DUTIES)))
    chosen: list[Duty] = []
    taken: set[str] = set()
    for column in np.argsort(-values, kind="stable"):
        if stop.due or values[column] < (SURE if len(chosen) >= wanted else LIKELY if chosen else 1e-6):
            break
        tasks = {name for name in duties[column].elements if name in pool.row_number}
        if tasks and not tasks & taken:
            chosen.append(duties[column])
            taken |= tasks
    return chosen


def _pool_given(instance: Instance, fixed: Sequence[Duty], earlier: Pool) -> Pool:
    pool = _pool_of(without_fixed(instance, fixed), earlier.costs)
    values = dict(zip(earlier.costs, earlier.values, strict=True))
    pool.values = np.array([values[duty] for duty in pool.costs], np.float64)
    return pool


def _pool_of(instance: Instance, costs: Mapping[Duty, Fraction]) -> Pool:
    pool = Pool(instance)
    pool.add(pair for pair in costs.items() if all(name in instance.elements for name in pair[0].elements))
    return pool


def _meets_rows_with_nothing(pool: Pool) -> bool:
    return bool((pool.lower <= 0).all() and (pool.upper >= 0).all())


def _completed(
    instance: Instance, fixed: list[Duty], seen: Mapping[Duty, Fraction], plan: list[Duty] | None, stop: Stop
) -> list[Duty] | None:
    """The best way found to go on from `fixed`, with which `plan` begins."""
    pool = _pool_of(without_fixed(instance, fixed), seen)
    if not pool.costs:
        return fixed if _meets_rows_with_nothing(pool) else None
    counts = Counter(plan[len(fixed) :] if plan else ())
    start = np.array([counts[duty] for duty in pool.costs], np.float64) if plan else None
    values = solve_mip(pool, start, MIP_SECONDS, stop).values
    return None if values is None else fixed + _chosen(pool, values)


def _from_all_duties(instance: Instance, stop: Stop) -> list[Duty] | None:
    """On a small instance, a MIP over every legal duty finds a plan or shows that there is none."""
    candidates = list(islice(takewhile(lambda _: not stop.due, candidate_duties(instance)), MOST_ENUMERATED))
    if len(candidates) == MOST_ENUMERATED:
        return None
    pool = Pool(instance)
    pool.add((duty, cost) for duty in candidates if not stop.due and (cost := legal_cost(instance, duty)) is not None)
    if stop.due:
        return None
    values, is_infeasible = solve_mip(pool, None, 6 * MIP_SECONDS, stop)
    if is_infeasible:
        raise NoLegalPlanError(
            "No legal plan exists: fractions of legal duties can meet every row, but whole ones cannot."
        )
    return None if values is None else _chosen(pool, values)


def _chosen(pool: Pool, values: Floats) -> list[Duty]:
    return [duty for duty, times in zip(pool.costs, values, strict=True) for _ in range(int(times))]
