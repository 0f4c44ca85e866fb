"""Price the rows into the arcs with multipliers found by subgradient steps (thesis 2.3.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dscert.pricing.cpsat.graph import Ints
from dscert.pricing.cpsat.parameters import SubgradientParams
from dscert.pricing.cpsat.presolve.lattice import UNREACHED, Lattice
from dscert.pricing.cpsat.presolve.meters import NO_LIMIT, Meter
from dscert.pricing.cpsat.steps import PRICED_ARCS_PER_STEP, STEPS_PER_SUBGRADIENT, StepBudget

MOST_PRICED = 2**58
"""The multipliers together add at most this to the length of a path, so that no sum overflows."""


class PricedRows(NamedTuple):
    """The `values` of a lattice's arcs, with the rules that it does not keep yet and a multiplier for each."""

    values: Ints
    meters: Sequence[Meter]
    multipliers: Sequence[int]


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


def priced(rows: PricedRows) -> tuple[Ints, int]:
    """Move the rows into the arcs, and return their lengths and a constant.

    Within its limit, a row's penalty is at least its multiplier times its sum, plus an offset.
    """
    values, meters, multipliers = rows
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
    lattice: Lattice, start: PricedRows, threshold: int, most_steps: int, params: SubgradientParams, budget: StepBudget
) -> LagrangianBound:
    """Floats only steer the search. Every choice of whole multipliers gives a valid bound, in exact arithmetic."""
    values, meters, multipliers = start
    sizes = np.array([meter.usual_size for meter in meters], np.float64)
    steepest = [MOST_PRICED // len(meters) // (meter.reach + 1) for meter in meters]
    direction = np.zeros_like(sizes)
    pace = 1.0
    idle_steps = 0
    best: LagrangianBound | None = None
    paths: list[Ints] = []
    for _ in range(most_steps):
        priced_arcs = len(values) * sum(map(bool, multipliers))
        budget.spend(STEPS_PER_SUBGRADIENT + lattice.edges + priced_arcs // PRICED_ARCS_PER_STEP)
        lengths, constant = priced(PricedRows(values, meters, multipliers))
        distance = lattice.from_source(lengths)
        bound = int(distance[-1]) + constant
        if distance[-1] >= UNREACHED // 2:
            return LagrangianBound(multipliers, lengths, constant, distance, UNREACHED, [])
        path = lattice.shortest_path(lengths, distance)
        paths.append(path)
        if best is None or bound > best.bound:
            best = LagrangianBound(multipliers, lengths, constant, distance, bound, [])
            idle_steps = 0
        else:
            idle_steps += 1
        if idle_steps == params.patience:
            pace /= 2
            idle_steps = 0
        slopes = np.array(
            [slope(meter, multiplier, path) for meter, multiplier in zip(meters, multipliers, strict=True)]
        )
        direction = params.momentum * direction + slopes / sizes
        if bound >= threshold or not slopes.any() or not direction.any() or budget.due:
            break
        # Polyak's step, aimed at the threshold that would end the search.
        step = pace * (threshold - bound) / (direction @ direction) * direction / sizes
        multipliers = list(map(_moved, meters, multipliers, step.tolist(), steepest))
    assert best is not None
    return best._replace(paths=paths[-params.paths_kept :])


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
