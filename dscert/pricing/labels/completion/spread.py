"""The premium on a long spread, in the bounds over the gap before a last part.

Duals near the optimum reward a long duty for the premium that it pays. A table that left the premium out would let
most labels of a split duty survive.
"""

from typing import NamedTuple

from dscert.pricing.labels.completion.backward import Sides, Transfer, relax
from dscert.pricing.labels.completion.views import CAP, HINGE_AT, HINGED, INDEXED_BY, Scales, bucket
from dscert.pricing.labels.layout import UNREACHABLE, Ints, Table
from dscert.pricing.labels.rules.totals import MOST, OVER, SPREAD, TARGET
from dscert.runtime.compiler import kernel


class GapRows(NamedTuple):
    """For one exit: the best of the entries that earn no premium, and the best from each entry on, with it."""

    within_target: Table
    from_entry_on: Table


@kernel
def fill_gap_with_premium(
    sides: Sides, following: Ints, rate: int, rows: GapRows, limits: Ints, view: Ints, scales: Scales
) -> None:
    """Like `fill_gap` for a table that counts down, but it knows the spread's premium in place of its max.

    The spread is at least the gap and the resource together.
    """
    bits, value_bits, cap = scales.bucket_bits, scales.value_bits, view[CAP]
    exits, exit_times, entries, entry_times = sides
    within_target, from_entry_on = rows
    _, counts, size = exits.shape
    blur = (1 << bits) - 1
    last_bucket = bucket(blur, cap, bits) + 1
    target, over = limits[SPREAD, TARGET], limits[SPREAD, OVER]
    for end in range(len(exit_times)):
        clock, first, beyond = exit_times[end], following[end, 0], following[end, 1]
        while beyond > first and entry_times[beyond - 1] - clock > limits[SPREAD, MOST]:
            beyond -= 1
        if beyond <= first:
            continue
        for count in range(counts):
            for j in range(size):
                within_target[j] = from_entry_on[beyond, j] = UNREACHABLE
            for entry in range(beyond - 1, first - 1, -1):
                for j in range(size):
                    from_entry_on[entry, j] = from_entry_on[entry + 1, j]
                weight = ((rate + over) * (entry_times[entry] - clock)) >> value_bits
                transfer = Transfer(entry * size, (entry * counts + count) * size, 0, weight)
                relax(from_entry_on, entries, transfer, size, last_bucket)

            row, entry = (end * counts + count) * size, first
            for difference in range(size - 1, -size, -1):
                total = cap + (clock & blur) + difference * (1 << bits)
                fewest = max(0, total - 2 * blur)
                if fewest > limits[view[INDEXED_BY], MOST]:
                    continue
                while entry < beyond and entry_times[entry] - clock + fewest <= target:
                    weight = (rate * (entry_times[entry] - clock)) >> value_bits
                    transfer = Transfer(0, (entry * counts + count) * size, 0, weight)
                    relax(within_target, entries, transfer, size, last_bucket)
                    entry += 1
                price = view[HINGED] * max(0, view[HINGE_AT] - total - blur)
                relax(exits, within_target, Transfer(row, 0, -difference, price >> value_bits), size, size)
                price += over * (fewest - target)
                relax(exits, from_entry_on, Transfer(row, entry * size, -difference, price >> value_bits), size, size)
