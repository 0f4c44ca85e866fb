"""Depth-first search. Each level of its stack holds the basis of a branch that is yet to be solved."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.master.matrix import Flags, Floats, Matrix
from dscert.master.planning.quick_mip.simplex import NONE, Basis, Scratch, leaving_row, pivot
from dscert.runtime.compiler import helper, kernel

WHOLE_TOLERANCE = 1e-5
LEAST_FLOW_TO_JOIN_FIRST = 0.4  # joining two tasks decides more than parting them, so it is tried a little sooner
INVERSE_ENTRIES_PER_UNIT = 32
"""A unit of work is one candidate in one pivot. So many entries of the inverse take about as long."""


class MipSearch(NamedTuple):
    """The matrix begins with the duties. Its last variable is their number, which is whole too.

    It looks for an objective below `cutoff`, and after each solution for one that is lower by `least_gain`.
    """

    matrix: Matrix
    duty_count: int
    is_once: Flags  # for each row, whether it is a task that exactly one duty covers
    cutoff: float
    least_gain: float
    most_work: int
    interrupted: NDArray[np.int64]
    flows: Floats  # all 0 between two nodes
    best_values: Floats


@kernel
def search_tree(search: MipSearch, stack: Basis, scratch: Scratch) -> tuple[bool, bool]:
    """Returns whether it has filled `best_values`, and whether it has seen the whole tree."""
    cutoff = search.cutoff
    has_found, is_whole_tree = False, True
    work_on_inverse = len(search.is_once) ** 2 // INVERSE_ENTRIES_PER_UNIT + 1
    level = work = 0
    while level >= 0:
        if work > search.most_work or search.interrupted[0]:
            return has_found, False
        basis = _at(stack, level)
        work += work_on_inverse + basis.candidate_count[0]
        if basis.objective[0] >= cutoff:
            level -= 1
            continue
        row = leaving_row(basis)
        if row != NONE:
            pivot(search.matrix, search.duty_count, basis, scratch, row, cutoff)
            continue
        duty = _largest_fraction(basis, search.duty_count)
        if duty == NONE:
            for variable in range(search.duty_count):
                search.best_values[variable] = basis.values[variable]
            has_found, cutoff = True, basis.objective[0] - search.least_gain
            level -= 1
        elif level + 1 == len(stack.objective):
            is_whole_tree = False
            level -= 1
        else:
            level += 1
            _split(search, duty, _at(stack, level), basis)
    return has_found, is_whole_tree


@helper
def _at(stack: Basis, level: int) -> Basis:
    return Basis(
        stack.inverse[level],
        stack.edge_weights[level],
        stack.basic[level],
        stack.values[level],
        stack.lower[level],
        stack.upper[level],
        stack.candidates[level],
        stack.directions[level],
        stack.reduced_costs[level],
        stack.candidate_count[level],
        stack.objective[level],
    )


@helper
def _copy(source: Basis, to: Basis) -> None:
    size = len(source.basic)
    for row in range(size):
        to.edge_weights[row], to.basic[row] = source.edge_weights[row], source.basic[row]
        for column in range(size):
            to.inverse[row, column] = source.inverse[row, column]
    for variable in range(len(source.values)):
        to.values[variable] = source.values[variable]
        to.lower[variable], to.upper[variable] = source.lower[variable], source.upper[variable]
    for place in range(source.candidate_count[0]):
        to.candidates[place], to.directions[place] = source.candidates[place], source.directions[place]
        to.reduced_costs[place] = source.reduced_costs[place]
    to.candidate_count[0], to.objective[0] = source.candidate_count[0], source.objective[0]


@helper
def _fraction(value: float) -> float:
    """What it has beyond a whole number, or 0 if it is about whole."""
    fraction = value - math.floor(value)
    return fraction if WHOLE_TOLERANCE < fraction < 1 - WHOLE_TOLERANCE else 0.0


@helper
def _largest_fraction(basis: Basis, duty_count: int) -> int:
    best_duty, best_fraction = NONE, 0.0
    for row in range(len(basis.basic)):
        variable = int(basis.basic[row])
        if variable < duty_count and _fraction(basis.values[variable]) > best_fraction:
            best_duty, best_fraction = variable, _fraction(basis.values[variable])
    return best_duty


@helper
def _split(search: MipSearch, duty: int, first: Basis, second: Basis) -> None:
    """`second` holds a fractional optimum, and the two become its sides.

    It asks for the number of duties, or else whether one task follows another, or else for this duty's value.
    """
    _copy(second, first)
    count_variable = len(second.values) - 1
    if _fraction(second.values[count_variable]):
        _round(count_variable, first, second, _fraction(second.values[count_variable]) > 1 / 2)
        return
    before, after, flow = _most_even_pair(search, second)
    if before == NONE:
        _round(duty, first, second, True)
        return
    is_joined_first = flow > LEAST_FLOW_TO_JOIN_FIRST
    _decide_pair(search, first, before, after, is_joined_first)
    _decide_pair(search, second, before, after, not is_joined_first)


@helper
def _round(variable: int, first: Basis, second: Basis, is_up_first: bool) -> None:
    value = first.values[variable]
    down, up = math.floor(value), math.ceil(value)
    if is_up_first:
        first.lower[variable], second.upper[variable] = up, down
    else:
        first.upper[variable], second.lower[variable] = down, up


@helper
def _most_even_pair(search: MipSearch, basis: Basis) -> tuple[int, int, float]:
    """Two tasks, and the share of the solution in which one follows the other. That is as near a half as any."""
    _, starts, rows, _ = search.matrix
    for variable in basis.basic:
        if variable < search.duty_count:
            for entry in range(starts[variable] + 1, starts[variable + 1]):
                search.flows[rows[entry - 1], rows[entry]] += basis.values[variable]
    best_before, best_after, best_flow = NONE, NONE, 0.0
    for variable in basis.basic:
        if variable < search.duty_count:
            for entry in range(starts[variable] + 1, starts[variable + 1]):
                before, after = int(rows[entry - 1]), int(rows[entry])
                flow = _fraction(search.flows[before, after])
                search.flows[before, after] = 0
                is_more_even = flow * (1 - flow) > best_flow * (1 - best_flow)
                if is_more_even and search.is_once[before] and search.is_once[after]:
                    best_before, best_after, best_flow = before, after, flow
    return best_before, best_after, best_flow


@helper
def _decide_pair(search: MipSearch, basis: Basis, before: int, after: int, is_joined: bool) -> None:
    for variable in basis.basic:
        if _contradicts(search, variable, before, after, is_joined):
            basis.upper[variable] = 0
    kept = 0
    for place in range(basis.candidate_count[0]):
        if not _contradicts(search, basis.candidates[place], before, after, is_joined):
            basis.candidates[kept], basis.directions[kept] = basis.candidates[place], basis.directions[place]
            basis.reduced_costs[kept] = basis.reduced_costs[place]
            kept += 1
    basis.candidate_count[0] = kept


@helper
def _contradicts(search: MipSearch, variable: int, before: int, after: int, is_joined: bool) -> bool:
    """Each task has exactly one duty. So if they are joined, no other duty works either of them."""
    if variable >= search.duty_count:
        return False
    _, starts, rows, _ = search.matrix
    has_either = has_pair = False
    previous = NONE
    for entry in range(starts[variable], starts[variable + 1]):
        row = int(rows[entry])
        has_either |= row in (before, after)
        has_pair |= previous == before and row == after
        previous = row
    return (has_either and not has_pair) if is_joined else has_pair
