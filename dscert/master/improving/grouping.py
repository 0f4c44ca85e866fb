"""Group swaps so that each group is legal alone and saves something. A group is a list of the swaps' numbers."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dscert.master.highs import Highs
from dscert.master.improving.parameters import ImprovingParams
from dscert.master.improving.swaps import Swap, swaps_between
from dscert.master.improving.terms import SafeguardRow
from dscert.master.matrix import Matrix
from dscert.master.programs import MipLimits, Program
from dscert.model import Column, Duty, Instance
from dscert.runtime.stop import Stop

LEAST_SAVING = 1e-6  # as a share of the largest swap's, so that a solver can tell it from none


class SwapGroup(NamedTuple):
    swaps: list[Swap]
    needs_others: bool = False  # to keep the safeguards


class _Row(NamedTuple):
    """By how much each swap shifts a base constraint, and by how much they may do so together."""

    shifts: list[Fraction | int]
    least: Fraction | float
    most: Fraction | float
    is_safeguard: bool


class SwapGrouping:
    """It groups the swaps that lead from the `given` duties to the plan."""

    def __init__(
        self, instance: Instance, given: Sequence[Column], plan: Sequence[Duty], highs: Highs, params: ImprovingParams
    ) -> None:
        self._highs = highs
        self._params = params
        self._swaps = swaps_between(instance, given, plan)
        self._savings = [swap.saving(instance) for swap in self._swaps]
        self._sizes = [len(swap.removed) for swap in self._swaps]
        self._stop = Stop(params.dividing_seconds)
        self._rows: list[_Row] = []
        for base in instance.rules.base_constraints.values():
            activity = sum(base.weight_of(column.duty, instance) for column in given)
            row = _Row(
                shifts=[swap.shift_in(base, instance) for swap in self._swaps],
                least=-math.inf if base.min is None else base.min - activity,
                most=math.inf if base.max is None else base.max - activity,
                is_safeguard=isinstance(base, SafeguardRow),
            )
            self._rows.append(row)

    def one_group(self) -> SwapGroup:
        """All swaps that are of use."""
        return SwapGroup([self._swaps[number] for number in self._useful()])

    def independent_groups(self) -> Iterator[SwapGroup]:
        """The smallest groups of the useful swaps. Each is legal alone, and so are all together."""
        rows_of_rules = [row for row in self._rows if not row.is_safeguard]
        for group in self._divided(self._useful(), self._rows):
            is_large = sum(self._sizes[number] for number in group) > self._params.easily_read
            parts = self._divided(group, rows_of_rules) if is_large else [group]
            for part in parts:
                swaps = [self._swaps[number] for number in part]
                yield SwapGroup(swaps, needs_others=not self._stands_alone(part, self._rows))

    def _useful(self) -> list[int]:
        """All swaps but those that save nothing and that the others can do without."""
        if sum(self._savings) <= 0:
            return []
        kept = list(range(len(self._swaps)))
        while (needless := self._first_needless(kept)) is not None:
            kept.remove(needless)
        return kept

    def _first_needless(self, group: list[int]) -> int | None:
        for number in group:
            if self._savings[number] <= 0 and self._stands_alone(_without(group, [number]), self._rows):
                return number
        return None

    def _divided(self, group: list[int], rows: Sequence[_Row]) -> Iterator[list[int]]:
        while part := self._smallest_part(group, rows):
            yield part
            group = _without(group, part)
        if group:
            yield group

    def _smallest_part(self, group: list[int], rows: Sequence[_Row]) -> list[int] | None:
        """A part of few duties that can stand alone, such that the rest of the group can too."""

        def divides(part: list[int]) -> bool:
            return self._stands_alone(part, rows) and self._stands_alone(_without(group, part), rows)

        if len(group) <= 1:
            return None
        for number in sorted(group, key=self._sizes.__getitem__):
            if divides([number]):
                return [number]
        part = self._smallest_part_by_mip(group, rows)
        return part if divides(part) else None

    def _smallest_part_by_mip(self, group: list[int], rows: Sequence[_Row]) -> list[int]:
        savings = np.array([self._savings[number] for number in group], np.float64)
        savings /= np.abs(savings).max()
        weights = [savings]
        lower = [LEAST_SAVING]
        upper = [savings.sum() - LEAST_SAVING]
        for row in rows:  # The part must keep the row's limits, and so must what it leaves of the total.
            shifts = np.array([row.shifts[number] for number in group], np.float64)
            weights.append(shifts)
            lower.append(max(float(row.least), shifts.sum() - float(row.most)))
            upper.append(min(float(row.most), shifts.sum() - float(row.least)))
        sizes = np.array([self._sizes[number] for number in group], np.float64)
        matrix = Matrix.from_dense(sizes, np.array(weights))
        program = Program(matrix, np.array(lower), np.array(upper), most=np.ones(len(group)), is_integer=True)
        limits = MipLimits(self._params.dividing_nodes, self._params.dividing_gap)
        values = self._highs.solve_mip(program, limits, self._stop).values
        return [] if values is None else [group[column] for column in np.flatnonzero(values)]

    def _stands_alone(self, group: list[int], rows: Sequence[_Row]) -> bool:
        is_legal = all(row.least <= sum(row.shifts[number] for number in group) <= row.most for row in rows)
        return is_legal and sum(self._savings[number] for number in group) > 0


def _without(group: list[int], part: list[int]) -> list[int]:
    return [number for number in group if number not in part]
