"""The dual simplex method with a dense inverse of the basis, and with the steepest edge to choose the leaving row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.master.matrix import Floats, Matrix
from dscert.runtime.compiler import helper

FEASIBILITY_TOLERANCE = 1e-7
COST_TOLERANCE = 5e-11  # of the cost to beat
LEAST_PIVOT = 1e-7
NEGLIGIBLE_ENTRY = 1e-11
LEAST_EDGE_WEIGHT = 1e-6
NONE = -1

Numbers = NDArray[np.uint32]


class Basis(NamedTuple):
    """The state of one node's LP. Only the first `candidate_count[0]` of the candidates' entries are in use.

    A *candidate* is a nonbasic variable that may still move. Its direction is 1 at its lower limit and -1 at its upper.
    """

    inverse: Floats  # transposed, so that every long loop runs along a row
    edge_weights: Floats
    basic: Numbers
    values: Floats
    lower: Floats
    upper: Floats
    candidates: Numbers
    directions: Floats
    reduced_costs: Floats
    candidate_count: NDArray[np.int64]
    objective: Floats  # one number


class Scratch(NamedTuple):
    inverse_row: Floats
    pivot_row: Floats
    pivot_column: Floats
    overlaps: Floats  # of each row of the inverse with the leaving one


@helper
def leaving_row(basis: Basis) -> int:
    """The row whose variable is furthest beyond a limit, for the length of its edge. `NONE` at the optimum."""
    best_row, best_score = NONE, 0.0
    for row in range(len(basis.basic)):
        excess = _excess(basis, row)
        if abs(excess) > FEASIBILITY_TOLERANCE and excess * excess > best_score * basis.edge_weights[row]:
            best_row, best_score = row, excess * excess / basis.edge_weights[row]
    return best_row


@helper
def pivot(matrix: Matrix, duty_count: int, basis: Basis, scratch: Scratch, row: int, cutoff: float) -> None:
    """Let this row's variable leave. If the objective then reaches the cutoff, nothing else is brought up to date."""
    excess = _excess(basis, row)
    side = 1.0 if excess > 0 else -1.0
    for other in range(len(basis.basic)):
        scratch.inverse_row[other] = basis.inverse[other, row]
    place = _entering_place(matrix, basis, scratch, side)
    if place == NONE:
        basis.objective[0] = np.inf
        return
    step = max(0.0, basis.reduced_costs[place] / scratch.pivot_row[place])
    basis.objective[0] += step * abs(excess)
    if basis.objective[0] >= cutoff:
        return

    entering, leaving = basis.candidates[place], basis.basic[row]
    _update_candidates(basis, scratch.pivot_row, step, entering, duty_count, cutoff - basis.objective[0])
    if basis.lower[leaving] < basis.upper[leaving]:
        _append_candidate(basis, leaving, -side, step)

    _fill_pivot_column(matrix, basis.inverse, entering, scratch.pivot_column)
    move = excess / scratch.pivot_column[row]
    for other in range(len(basis.basic)):
        basis.values[basis.basic[other]] -= move * scratch.pivot_column[other]
    basis.values[entering] += move
    basis.values[leaving] = basis.upper[leaving] if excess > 0 else basis.lower[leaving]
    basis.basic[row] = entering
    _update_inverse(basis, scratch, row)


@helper
def _excess(basis: Basis, row: int) -> float:
    """How far the row's variable is over its upper limit, or if negative, under its lower one."""
    variable = basis.basic[row]
    value = basis.values[variable]
    return float(value - min(basis.upper[variable], max(basis.lower[variable], value)))


@helper
def _entering_place(matrix: Matrix, basis: Basis, scratch: Scratch, side: float) -> int:
    """Harris's ratio test: of the candidates whose reduced costs reach 0 about first, that of the largest pivot."""
    _, starts, rows, weights = matrix
    candidates, directions, reduced_costs = basis.candidates, basis.directions, basis.reduced_costs
    inverse_row, pivot_row = scratch.inverse_row, scratch.pivot_row
    count = basis.candidate_count[0]
    longest_step = np.inf
    for place in range(count):
        variable = candidates[place]
        rate = 0.0
        for entry in range(starts[variable], starts[variable + 1]):
            rate += inverse_row[rows[entry]] * weights[entry]
        rate *= side * directions[place]
        pivot_row[place] = rate
        if reduced_costs[place] + COST_TOLERANCE < longest_step * rate and rate > LEAST_PIVOT:
            longest_step = max(0.0, reduced_costs[place] + COST_TOLERANCE) / rate
    best_place, best_rate = NONE, LEAST_PIVOT
    for place in range(count):
        if reduced_costs[place] <= longest_step * pivot_row[place] and pivot_row[place] > best_rate:
            best_place, best_rate = place, pivot_row[place]
    return best_place


@helper
def _update_candidates(
    basis: Basis, pivot_row: Floats, step: float, entering: int, duty_count: int, room: float
) -> None:
    """A duty's value moves by at least 1, so it is dropped once its reduced cost alone uses up the room."""
    candidates, directions, reduced_costs = basis.candidates, basis.directions, basis.reduced_costs
    kept = 0
    for place in range(basis.candidate_count[0]):
        variable = candidates[place]
        reduced_cost = reduced_costs[place] - step * pivot_row[place]
        if variable != entering and (reduced_cost < room or variable >= duty_count):
            candidates[kept], directions[kept], reduced_costs[kept] = variable, directions[place], reduced_cost
            kept += 1
    basis.candidate_count[0] = kept


@helper
def _append_candidate(basis: Basis, variable: int, direction: float, reduced_cost: float) -> None:
    place = basis.candidate_count[0]
    basis.candidates[place], basis.directions[place], basis.reduced_costs[place] = variable, direction, reduced_cost
    basis.candidate_count[0] += 1


@helper
def _fill_pivot_column(matrix: Matrix, inverse: Floats, variable: int, pivot_column: Floats) -> None:
    for row in range(len(pivot_column)):
        pivot_column[row] = 0.0
    for entry in range(matrix.starts[variable], matrix.starts[variable + 1]):
        inverse_column, weight = inverse[matrix.rows[entry]], matrix.weights[entry]
        for row in range(len(pivot_column)):
            pivot_column[row] += weight * inverse_column[row]


@helper
def _update_inverse(basis: Basis, scratch: Scratch, leaving: int) -> None:
    """The edge weights are the squared lengths of the inverse's rows. Forrest and Goldfarb's formula renews them."""
    inverse_row, _, factors, overlaps = scratch
    size = len(factors)
    pivot_entry = factors[leaving]
    for row in range(size):
        factors[row] /= pivot_entry
        overlaps[row] = 0.0
    for column in range(size):
        entry = inverse_row[column]
        if abs(entry) > NEGLIGIBLE_ENTRY:
            inverse_column = basis.inverse[column]
            for row in range(size):
                overlaps[row] += entry * inverse_column[row]
                inverse_column[row] -= entry * factors[row]
            inverse_column[leaving] = entry / pivot_entry
    leaving_weight = overlaps[leaving]
    for row in range(size):
        change = factors[row] * (factors[row] * leaving_weight - 2 * overlaps[row])
        basis.edge_weights[row] = max(LEAST_EDGE_WEIGHT, basis.edge_weights[row] + change)
    basis.edge_weights[leaving] = leaving_weight / pivot_entry**2
