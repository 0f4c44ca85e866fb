"""A duty's measures that do not depend on crediting, and the rules that they can break."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from dscert.legality.segments import link_between_parts
from dscert.model import Duty, Instance, Limit, position_bit
from dscert.model.duty_types import CLOCK_LIMITS, PRICED_COUNTS
from dscert.model.instance import SIGN_OFF, SIGN_ON
from dscert.model.text import clock_text, duration_text
from dscert.model.units import HOUR

_OTHER_MISS = HOUR


@dataclass(frozen=True)
class Violation:
    """`rule` is the key in `rules.toml` or the column that is broken. `part` counts from 0; None is the whole duty.

    `miss` ranks violations: the seconds by which a time is off, or an hour for anything else.
    """

    rule: str
    message: str
    part: int | None = None
    miss: int = field(default=_OTHER_MISS, compare=False)

    def __str__(self) -> str:
        return self.message if self.part is None else f"part {self.part + 1}: {self.message}"


class Measure(NamedTuple):
    key: str
    value: int
    part: int | None = None


def pieces_of(instance: Instance, part: tuple[str, ...]) -> list[list[str]]:
    """A missing link starts a new piece, as a change would."""
    pieces = [[part[0]]]
    for pair in pairwise(part):
        link = instance.links.get(pair)
        if link is None or link.kind != "stay":
            pieces.append([])
        pieces[-1].append(pair[1])
    return pieces


def measures(instance: Instance, duty: Duty) -> list[Measure]:
    """Each value that a key of the duty type limits, but for `work`, `paid_time` and `break_duration`.

    They are those of its elements alone, whatever its type adds for reporting and clearing.
    """
    elements = instance.elements
    spans = [(elements[part[0]].start, elements[part[-1]].end) for part in duty.parts]
    pieces = [pieces_of(instance, part) for part in duty.parts]
    gaps = [start - end for (_, end), (start, _) in pairwise(spans)]
    travel = 0  # between linked parts, which is work and does not count in their gap
    for index, gap in enumerate(gaps):
        if link := link_between_parts(instance, duty, index + 1):
            gaps[index] = link.rest
            travel += gap - link.rest
    found = [
        Measure("parts", len(spans)),
        Measure("pieces", sum(map(len, pieces))),
        Measure("start", spans[0][0]),
        Measure("end", spans[-1][1]),
        Measure("spread", spans[-1][1] - spans[0][0]),
        Measure("duty_time", sum(end - start for start, end in spans) + travel),
        Measure("driving", sum(elements[name].driving for name in duty.elements)),
    ]
    for index, (start, end) in enumerate(spans):
        found += [Measure("part_duration", end - start, index), Measure("part_pieces", len(pieces[index]), index)]
        for piece in pieces[index]:
            found.append(Measure("piece_duration", elements[piece[-1]].end - elements[piece[0]].start, index))
        if index:
            found.append(Measure("part_gap", gaps[index - 1], index))
            found.append(Measure("later_part_start", start, index))
        if index < len(spans) - 1:
            found.append(Measure("earlier_part_end", end, index))
    return found


def measures_with_report(instance: Instance, duty: Duty) -> list[Measure]:
    """Report and clear lengthen the duty at its two ends, and belong to no part."""
    duty_type, found = instance.rules.duty_types[duty.type], measures(instance, duty)
    if not (duty_type.report or duty_type.clear):
        return found
    shifts = duty_type.shifts_by_report
    return [measure._replace(value=measure.value + shifts.get(measure.key, 0)) for measure in found]


def limit_violation(measure: Measure, limit: Limit) -> Violation:
    key, value, part = measure
    amount = str if key in PRICED_COUNTS else duration_text
    show = clock_text if key in CLOCK_LIMITS else amount
    if limit.max is not None and value > limit.max:
        excess = f"{amount(value - limit.max)} over the max of {show(limit.max)}"
    else:
        assert limit.min is not None
        excess = f"{amount(limit.min - value)} under the min of {show(limit.min)}"
    miss = limit.excess(value)
    if key in PRICED_COUNTS:
        miss *= _OTHER_MISS
    return Violation(key, f"{key} is {show(value)}, {excess}", part, miss)


def path_violations(instance: Instance, duty: Duty) -> Iterator[Violation]:
    """What keeps the parts from being paths that this duty type may work, one after the other."""
    elements, is_linked = instance.elements, duty.is_linked(instance)
    for index, part in enumerate(duty.parts):
        first, last = part[0], part[-1]
        is_joined = is_linked and index > 0
        if not is_joined and not elements[first].can_start:
            yield Violation("can_start", f"a part cannot start with {first}{_hint(instance, first, SIGN_ON)}", index)
        if (not is_linked or index == len(duty.parts) - 1) and not elements[last].can_end:
            yield Violation("can_end", f"a part cannot end with {last}{_hint(instance, last, SIGN_OFF)}", index)
        if index and elements[first].start <= elements[duty.parts[index - 1][-1]].end:
            yield Violation("part_gap", f"{first} does not start after the part before it has ended", index)
        elif is_joined and (link := link_between_parts(instance, duty, index)) and not link.rest:
            yield Violation("part_gap", f"the link to {first} from the part before it has no rest", index)
        for name in part:
            if not elements[name].admits(duty.type):
                yield Violation("duty_types", f"{name} is closed to the type {duty.type}", index)
        for source, target in pairwise((duty.parts[index - 1][-1], *part) if is_joined else part):
            if (link := instance.links.get((source, target))) is None:
                yield Violation("link", f"there is no link from {source} to {target}", index)
            elif not link.admits(duty.type):
                message = f"the link from {source} to {target} is closed to the type {duty.type}"
                yield Violation("duty_types", message, index)
            elif link.kind == "split" and target != first:
                yield Violation("link", f"the link from {source} to {target} is a split, so | belongs there", index)


def _hint(instance: Instance, task: str, suffix: str) -> str:
    return f", but it can with {task}{suffix}" if task + suffix in instance.elements else ""


def position_violations(instance: Instance, duty: Duty) -> Iterator[Violation]:
    pieces = [(index, piece) for index, part in enumerate(duty.parts) for piece in pieces_of(instance, part)]
    for position, (index, piece) in enumerate(pieces):
        counts = {
            "parts_before": index,
            "parts_after": len(duty.parts) - index - 1,
            "pieces_before": position,
            "pieces_after": len(pieces) - position - 1,
        }
        for key, count in counts.items():
            bit = position_bit(count)
            for name in piece:
                if not (mask := getattr(instance.elements[name], key)) & bit:
                    allowed = _counts_in(mask)
                    yield Violation(key, f"{key} of {name} is {count}, but must be {allowed}", index)


def _counts_in(mask: int) -> str:
    return " or ".join(text for count, text in enumerate(("0", "1", "2+")) if mask & position_bit(count))
