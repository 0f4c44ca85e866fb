"""Price the rows into the arcs with multipliers found by subgradient steps (thesis 2.3.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dscert.pricing.cpsat.graph import Ints
from dscert.pricing.cpsat.presolve.lattice import UNREACHED, Lattice
from dscert.pricing.cpsat.presolve.meters import NO_LIMIT, Meter
from dscert.pricing.cpsat.steps import StepBudget

MOST_PRICED = 2**58
"""What the multipliers together may add to the length of a path."""

PATHS_KEPT = 5
STEPS_PER_ROUND = 100_000
PATIENCE = 3  # steps without a better bound before the pace is halved


class LagrangianBound(NamedTuple):
    """No path that keeps the rows has a value below `constant` plus its `lengths`. The least is `bound`.

    `distance` is from the source, and `paths` are the last few that were shortest.
    """

    multipliers: Sequence[int]
    lengths: Ints
    constant: int
    distance: Ints
    bound: int
    paths: list[Ints]


def priced(values: Ints, meters: Sequence[Meter], multipliers: Sequence[int]) -> tuple[Ints, int]:
    """Within its limit a row's penalty is at least its multiplier times its sum, plus an offset."""
    lengths, constant = values.copy(), 0
    for meter, multiplier in zip(meters, multipliers, strict=True):
        if multiplier:
            lengths += multiplier * meter.amount
            kink = _kink(meter, multiplier > meter.rate)
            constant += meter.rate * max(0, kink - meter.target) - multiplier * kink
    return lengths, constant


def _kink(meter: Meter, is_steeper: bool) -> int:
    """Where the penalty less the multiplier's line is least."""
    return meter.limit if is_steeper else meter.free_up_to


def best_lagrangian_bound(
    lattice: Lattice,
    values: Ints,
    meters: Sequence[Meter],
    multipliers: Sequence[int],
    threshold: int,
    most_steps: int,
    budget: StepBudget,
) -> LagrangianBound:
    """Floats only steer the search. Every choice of whole multipliers gives a valid bound, in exact arithmetic."""
    sizes = np.array([meter.usual_size for meter in meters], np.float64)
    steepest = [MOST_PRICED // len(meters) // (meter.reach + 1) for meter in meters]
    direction, pace, idle = np.zeros_like(sizes), 1.0, 0
    best: LagrangianBound | None = None
    paths: list[Ints] = []
    for _ in range(most_steps):
        budget.spend(STEPS_PER_ROUND + lattice.edges + len(values) * sum(map(bool, multipliers)) // 2)
        lengths, constant = priced(values, meters, multipliers)
        distance = lattice.from_source(lengths)
        bound = int(distance[-1]) + constant
        if distance[-1] >= UNREACHED // 2:
            return LagrangianBound(multipliers, lengths, constant, distance, UNREACHED, [])
        paths.append(lattice.shortest_path(lengths, distance))
        if best is None or bound > best.bound:
            best, idle = LagrangianBound(multipliers, lengths, constant, distance, bound, []), 0
        elif (idle := idle + 1) == PATIENCE:
            pace, idle = pace / 2, 0
        slopes = np.array(
            [slope(meter, multiplier, paths[-1]) for meter, multiplier in zip(meters, multipliers, strict=True)]
        )
        direction = direction / 2 + slopes / sizes
        if bound >= threshold or not slopes.any() or not direction.any() or budget.due:
            break
        # Polyak's step, aimed a little beyond the threshold that would end the search.
        step = pace * (threshold - bound + (threshold - best.bound) / 10) / (direction @ direction) * direction / sizes
        multipliers = list(map(_moved, meters, multipliers, step.tolist(), steepest))
    assert best is not None
    return best._replace(paths=paths[-PATHS_KEPT:])


def slope(meter: Meter, multiplier: int, path: Ints) -> int:
    """A subgradient of the bound, if the path is a shortest one."""
    if not meter.is_row:
        return 0
    total = int(meter.amount[path].sum())
    high = _kink(meter, multiplier >= meter.rate)
    low = _kink(meter, multiplier > meter.rate) if multiplier else total
    return total - min(max(total, low), high)


def _moved(meter: Meter, multiplier: int, step: float, steepest: int) -> int:
    """The bound has a kink where the multiplier meets the penalty's rate, so a step ends there."""
    goal = int(min(max(multiplier + step, 0), steepest, meter.rate if meter.limit == NO_LIMIT else steepest))
    return meter.rate if min(multiplier, goal) < meter.rate < max(multiplier, goal) else goal
