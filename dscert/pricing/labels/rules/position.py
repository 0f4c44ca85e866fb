"""Position logic on pieces. Position logic on parts only closes arcs, and needs no column."""

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import Ints, Move
from dscert.pricing.labels.rules import breaks
from dscert.pricing.labels.rules.totals import PIECES
from dscert.runtime.compiler import helper

AFTER, BEYOND = range(breaks.BEYOND, breaks.BEYOND + 2)
"""A mask of the numbers of further pieces that are still allowed."""

MANY = 2  # position logic tells apart 0, 1, and this many or more


@helper
def step(pool: Ints, new: int, move: Move, arcs: Ints) -> bool:
    """The move's piece is counted already."""
    if move.change:
        pool[new, AFTER] = (pool[new, AFTER] >> 1) | (pool[new, AFTER] & (1 << MANY))
    if move.is_gate:
        return True
    pool[new, AFTER] &= arcs[move.number, at.MAY_FOLLOW]
    pieces_before = min(pool[new, PIECES] - 1, MANY)
    return bool(pool[new, AFTER] != 0 and arcs[move.number, at.MAY_PRECEDE] & (1 << pieces_before) != 0)


@helper
def close(pool: Ints, label: int, is_last: bool) -> bool:
    return bool(not is_last or pool[label, AFTER] & 1 != 0)


@helper
def dominates(pool: Ints, a: int, b: int, limits_pieces_before: bool) -> bool:
    if pool[b, AFTER] & ~pool[a, AFTER]:
        return False
    return bool(not limits_pieces_before or min(pool[a, PIECES], MANY + 1) == min(pool[b, PIECES], MANY + 1))
