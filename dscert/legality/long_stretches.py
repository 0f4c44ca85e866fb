"""What a driving rule asks of a stretch that passes its usual length."""

from collections.abc import Sequence

from dscert.legality.segments import Segment, Shortfall
from dscert.model import DrivingRule
from dscert.model.text import clock_text, duration_text


def pause_of(segment: Segment, rule: DrivingRule) -> int:
    return segment.gap if rule.whole_gap else segment.rest


def stretch_shortfall(stretch: Sequence[Segment], rule: DrivingRule, is_last: bool) -> Shortfall | None:
    """Unless it `is_last`, the stretch ends with the segment whose pause resets the rule."""
    long = rule.long_stretch
    driving = sum(segment.driving for segment in stretch)
    if long is None or driving <= long.over:
        return None
    drives = [number for number, segment in enumerate(stretch) if segment.driving]
    breaks = sum(pause_of(segment, rule) for segment in stretch[drives[0] : drives[-1]])
    until = stretch[drives[-1]].resting.start
    subject = f"driving rule {rule.name}: {duration_text(driving)} of driving by {clock_text(until)}"
    if breaks < long.breaks:
        reason = f"{subject} need {duration_text(long.breaks)} of breaks within them, but have {duration_text(breaks)}"
        return Shortfall(reason, long.breaks - breaks)
    if long.within is not None and driving + breaks > long.within:
        reason = f"{subject} take {duration_text(driving + breaks)} with their breaks"
        return Shortfall(f"{reason}, over the max of {duration_text(long.within)}", driving + breaks - long.within)
    if not is_last and (pause := pause_of(stretch[-1], rule)) < long.then:
        reason = f"{subject} need a pause of {duration_text(long.then)} after them, but have {duration_text(pause)}"
        return Shortfall(reason, long.then - pause)
    return None
