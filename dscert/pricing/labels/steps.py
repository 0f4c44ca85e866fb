"""What the rules do to one label: along an arc, and at a part's end."""

from dscert.compiler import helper
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, Ints


@helper
def time_left(pool: Ints, label: int, clock: int, limits: Ints, stages: Ints, settings: Ints) -> int:
    """The longest that the label's part can go on."""
    left: int = settings[at.LATEST_END] - clock
    left = min(
        left, limits[at.TIME, at.MOST] - pool[label, at.TIME], limits[at.SPREAD, at.MOST] - pool[label, at.SPREAD]
    )
    left = min(left, limits[at.PART_TIME, at.MOST] - pool[label, at.PART_TIME])
    stage = pool[label, at.STAGE]
    if stages[stage, at.BREAK_LENGTH] == UNLIMITED and settings[at.OPTIONAL_BREAK] == UNLIMITED:
        left = min(left, stages[stage, at.END_MOST] - pool[label, at.WINDOW])  # all that is to come is work
        left = min(left, limits[at.WORK, at.MOST] - pool[label, at.WORK])
        left = min(left, limits[at.PART_WORK, at.MOST] - pool[label, at.PART_WORK])
    return left


@helper
def begin_piece(pool: Ints, label: int) -> None:
    after = pool[label, at.AFTER]
    pool[label, at.AFTER] = (after >> 1) | (after & 0b100)
    pool[label, at.PIECES] += 1
    pool[label, at.PART_PIECES] += 1
    pool[label, at.PIECE_TIME] = 0


@helper
def extend(pool: Ints, new: int, arcs: Ints, arc: int, length: int, way: int, limits: Ints, stages: Ints) -> bool:
    """Move the label along the arc, but for its cost and balance. False if that breaks a rule."""
    credited, post, drive = arcs[arc, at.REST] if way else 0, arcs[arc, at.POST], arcs[arc, at.DRIVE]
    work = length - credited
    if arcs[arc, at.CHANGE]:
        if pool[new, at.PIECE_TIME] < limits[at.PIECE_TIME, at.LEAST]:
            return False
        begin_piece(pool, new)
        pool[new, at.PIECE_TIME] = post - arcs[arc, at.TRAVEL] - length
    for column in (at.TIME, at.SPREAD, at.PART_TIME, at.PIECE_TIME):
        pool[new, column] += length
    for column in (at.WORK, at.PART_WORK, at.WINDOW, at.STRETCH_WORK):
        pool[new, column] += work
    if way:
        if pool[new, at.STRETCH_WORK] - post > limits[at.STRETCH_WORK, at.MOST]:
            return False
        pool[new, at.STRETCH_WORK], pool[new, at.STRETCH_DRIVING] = post, 0
    if way == at.MANDATORY:
        stage = pool[new, at.STAGE]
        if not stages[stage, at.BREAK_LEAST] <= pool[new, at.WINDOW] - post <= stages[stage, at.BREAK_MOST]:
            return False
        pool[new, at.STAGE], pool[new, at.WINDOW] = stages[stage, at.NEXT_STAGE], post
    pool[new, at.DRIVING] += drive
    pool[new, at.STRETCH_DRIVING] += drive
    pool[new, at.AFTER] &= arcs[arc, at.MAY_FOLLOW]
    return bool(pool[new, at.AFTER] != 0 and (arcs[arc, at.MAY_PRECEDE] >> min(pool[new, at.PIECES] - 1, 2)) & 1 != 0)


@helper
def within_maxima(pool: Ints, label: int, limits: Ints, compared: Ints, stages: Ints) -> bool:
    for index in range(len(compared)):
        column = compared[index]
        if column != at.BALANCE and pool[label, column] > limits[column, at.MOST]:
            return False
    stage = pool[label, at.STAGE]
    return bool(pool[label, at.WINDOW] <= max(stages[stage, at.BREAK_MOST], stages[stage, at.END_MOST]))


@helper
def end_part(pool: Ints, label: int, limits: Ints, stages: Ints, settings: Ints) -> bool:
    """Check and price the part's columns, or after the last part all columns, and clear them."""
    stage = pool[label, at.STAGE]
    if not stages[stage, at.END_LEAST] <= pool[label, at.WINDOW] <= stages[stage, at.END_MOST]:
        return False
    if pool[label, at.BALANCE] > 0 or (settings[at.IS_LAST] and not pool[label, at.AFTER] & 1):
        return False
    pool[label, at.STAGE] = pool[label, at.BALANCE] = 0
    for column in range(at.PIECES if settings[at.IS_LAST] else at.PART_TIME, at.AFTER):
        if pool[label, column] < limits[column, at.LEAST]:
            return False
        excess = pool[label, column] - limits[column, at.TARGET]
        pool[label, at.COST] += limits[column, at.OVER] * excess if excess > 0 else -limits[column, at.UNDER] * excess
        pool[label, column] = 0
    return True


@helper
def copy(to: Ints, row: int, source: Ints, origin: int) -> None:
    for column in range(at.NEXT):
        to[row, column] = source[origin, column]
