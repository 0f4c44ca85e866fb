"""Driving rules: the pauses that reset one, and the longest driving between resets."""

from collections.abc import Sequence
from typing import NamedTuple

from dscert.legality.segments import Segment, Span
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


def driven(segments: Sequence[Segment], rule: DrivingRule) -> Driven:
    """With each reset as early as it can be. Where that breaks the rule and resets are not forced, with the best."""
    shortest = max(1, min(map(min, rule.pauses)))
    pauses, total = [], 0
    for segment in segments:
        total += segment.driving
        if (length := segment.gap if rule.whole_gap else segment.rest) >= shortest:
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


def too_much_driving(rule: DrivingRule, found: Driven) -> str:
    joiner = ", then " if rule.in_order else " and "
    patterns = "; or ".join(joiner.join(map(duration_text, pattern)) for pattern in rule.pauses)
    return (
        f"driving rule {rule.name}: {duration_text(found.longest)} of driving by {clock_text(found.until)}, "
        f"{duration_text(found.longest - rule.max_driving)} over the max of {duration_text(rule.max_driving)} "
        f"between resets (pauses of {patterns})"
    )
