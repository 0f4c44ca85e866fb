"""Driving rules: the pauses that reset one, and the longest driving between resets."""

from collections.abc import Sequence
from typing import NamedTuple

from dscert.legality.long_stretches import pause_of, stretch_shortfall
from dscert.legality.segments import Segment, Shortfall, Span
from dscert.model import DrivingRule
from dscert.model.text import clock_text, duration_text


class Driven(NamedTuple):
    """The `longest` driving between two resets, the time by which it is done, and the pauses that reset."""

    longest: int
    until: int
    resets: tuple[Span, ...]


_NOTHING_DRIVEN = Driven(-1, 0, ())  # below any stretch, even one with no driving


class _Pause(NamedTuple):
    length: int
    driven: int  # in all before it
    span: Span


def driving_shortfall(segments: Sequence[Segment], rule: DrivingRule) -> Shortfall | None:
    found = driven(segments, rule)
    if found.longest > rule.max_driving:
        return Shortfall(_too_much_driving(rule, found), found.longest - rule.max_driving)
    return _of_long_stretches(segments, rule) if rule.long_stretch else None


def _of_long_stretches(segments: Sequence[Segment], rule: DrivingRule) -> Shortfall | None:
    """The worst miss under the best choice of resets. Some choice must keep `max_driving`."""
    pauses = [pause_of(segment, rule) for segment in segments]
    shortest = max(1, min(map(min, rule.pauses)))
    # After so many segments the count can start again, with this as the worst miss so far.
    worst_miss: dict[int, Shortfall | None] = {0: None}
    ends = [number + 1 for number, pause in enumerate(pauses[:-1]) if pause >= shortest]
    for end in (*ends, len(segments)):
        is_last = end == len(segments)
        choices = []
        for start, so_far in worst_miss.items():
            stretch = segments[start:end]
            may_reset = is_last or any(_completes(pauses[start:end], due, rule.in_order) for due in rule.pauses)
            if may_reset and sum(segment.driving for segment in stretch) <= rule.max_driving:
                choices.append(max(so_far, stretch_shortfall(stretch, rule, is_last), key=_seconds))
        if choices:
            worst_miss[end] = min(choices, key=_seconds)
    return worst_miss[len(segments)]


def _seconds(miss: Shortfall | None) -> int:
    return miss.seconds if miss else 0


def driven(segments: Sequence[Segment], rule: DrivingRule) -> Driven:
    """With each reset as early as it can be. Where that breaks the rule and resets are not forced, with the best."""
    shortest = max(1, min(map(min, rule.pauses)))
    pauses, total = [], 0
    for segment in segments:
        total += segment.driving
        if (length := pause_of(segment, rule)) >= shortest:
            start = segment.end - segment.rest - (segment.work if length > segment.rest else 0)
            pauses.append(_Pause(length, total, Span(start, start + length)))
    lengths = [pause.length for pause in pauses]
    end = segments[-1].end
    marks = [_Pause(0, 0, Span(0, 0)), *pauses, _Pause(0, total, Span(end, end))]  # with the duty's start and end
    end_mark = len(marks) - 1

    def onward(so_far: Driven, last: int, mark: int) -> Driven:
        """Go on from the reset at one mark to that at another. The duty's end is no reset."""
        stretch = marks[mark].driven - marks[last].driven
        longest, until = max((so_far.longest, so_far.until), (stretch, marks[mark].span.start))
        return Driven(longest, until, so_far.resets if mark == end_mark else (*so_far.resets, marks[mark].span))

    def may_reset(last: int, mark: int) -> bool:
        if mark == end_mark:
            return True
        return any(_completes(lengths[last:mark], pattern, rule.in_order) for pattern in rule.pauses)

    earliest, last = _NOTHING_DRIVEN, 0
    for mark in range(1, len(marks)):
        if may_reset(last, mark):
            earliest, last = onward(earliest, last, mark), mark
    if rule.forced or earliest.longest <= rule.max_driving:
        return earliest
    best = {0: _NOTHING_DRIVEN}  # by the mark of the latest reset
    for mark in range(1, len(marks)):
        if ways := [onward(so_far, last, mark) for last, so_far in best.items() if may_reset(last, mark)]:
            best[mark] = min(ways)
    return best[end_mark]


def _completes(lengths: Sequence[int], pattern: Sequence[int], in_order: bool) -> bool:
    """Whether the last of these pauses makes the pattern with some of the others."""
    *earlier, last = lengths
    if in_order:
        left = iter(earlier)
        return last >= pattern[-1] and all(any(length >= due for length in left) for due in pattern[:-1])
    chosen = sorted([last, *sorted(earlier, reverse=True)[: len(pattern) - 1]])
    return len(chosen) == len(pattern) and all(map(int.__ge__, chosen, sorted(pattern)))


def _too_much_driving(rule: DrivingRule, found: Driven) -> str:
    joiner = ", then " if rule.in_order else " and "
    patterns = "; or ".join(joiner.join(map(duration_text, pattern)) for pattern in rule.pauses)
    return (
        f"driving rule {rule.name}: {duration_text(found.longest)} of driving by {clock_text(found.until)}, "
        f"{duration_text(found.longest - rule.max_driving)} over the max of {duration_text(rule.max_driving)} "
        f"between resets (pauses of {patterns})"
    )
