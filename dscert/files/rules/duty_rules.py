"""The tables of rules.toml that speak of a whole duty: driving rules, duty breaks and pay rules."""

from collections.abc import Mapping
from functools import partial
from operator import attrgetter
from typing import Any, Literal

from dscert.files import size_limits
from dscert.files.rules.toml_section import Section
from dscert.files.values.clauses import hours
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle
from dscert.files.values.words import keyword, yes_or_no
from dscert.model import DrivingRule, DutyBreak, LongStretch, PayRule, Window

TABLES = ("driving_rules", "duty_breaks", "pay_rules")
LISTS_THAT_ALL_HOLD = ("driving_rules", "duty_breaks")
TYPE_KEYS = (*LISTS_THAT_ALL_HOLD, "pay_rule", "linked_parts")
DRIVING_SWITCHES = ("in_order", "forced", "whole_gap")
BREAK_TIMES = ("min_break", "total", "one_break", "first_by")
LONG_STRETCH_TIMES = ("breaks", "within", "then")
WINDOW_TIMES = ("min_rest", "after_start", "before_end", "cap")
_BASES: tuple[Literal["work", "paid_time"], ...] = ("work", "paid_time")
_PAUSES = "[[45], [15, 30]]"
_duration = TimeStyle().duration


class DutyRules:
    """Lists of them are sorted by name, so that their order changes no hash."""

    def __init__(self, top: Section) -> None:
        self._driving = {name: _driving_rule(name, section) for name, section in top.named_tables("driving_rules")}
        self._breaks = {name: _duty_break(name, section) for name, section in top.named_tables("duty_breaks")}
        self._pay = {name: _pay_rule(name, section, self._breaks) for name, section in top.named_tables("pay_rules")}

    def driving_rules_of(self, section: Section) -> tuple[DrivingRule, ...]:
        named = section.get_named("driving_rules", self._driving, "driving rule", size_limits.DRIVING_RULES)
        return tuple(sorted(named, key=attrgetter("name")))

    def of_type(self, section: Section) -> dict[str, Any]:
        breaks = section.get_named("duty_breaks", self._breaks, "duty break", size_limits.DUTY_BREAKS)
        pay_rule = section.get("pay_rule", partial(keyword, known=self._pay, what="pay rule"))
        return {
            "driving_rules": self.driving_rules_of(section),
            "duty_breaks": tuple(sorted(breaks, key=attrgetter("name"))),
            "pay_rule": self._pay[pay_rule] if pay_rule else None,
            "linked_parts": bool(section.get("linked_parts", yes_or_no)),
        }


def times_in(section: Section, keys: tuple[str, ...]) -> dict[str, Any]:
    """The seconds under each of these keys that the section states."""
    return {key: seconds for key in keys if (seconds := section.get(key, _duration)) is not None}


def _driving_rule(name: str, section: Section) -> DrivingRule:
    section.allow_only(("max_driving", "pauses", "long_stretch", *DRIVING_SWITCHES))
    section.require("max_driving", "270")
    section.require("pauses", _PAUSES)
    patterns = section.get_lists("pauses", _duration, _PAUSES)
    if len(patterns) > size_limits.PATTERNS or any(len(pattern) > size_limits.PAUSES for pattern in patterns):
        message = f"is over the limit of {size_limits.PATTERNS} patterns of {size_limits.PAUSES} pauses"
        section.report("pauses", message, "For many short pauses, use a quotient rule")
    if any(0 in pattern for pattern in patterns):
        section.report("pauses", "holds a pause of 0", "Give the least length that counts")
    switches = {key: bool(section.get(key, yes_or_no)) for key in DRIVING_SWITCHES}
    most = section.get("max_driving", _duration) or 0
    long_stretch = (
        _long_stretch(section.table("long_stretch", "over = 330, breaks = 45")) if "long_stretch" in section else None
    )
    return DrivingRule(name, most, tuple(map(tuple, patterns)), **switches, long_stretch=long_stretch)


def _long_stretch(section: Section) -> LongStretch:
    section.allow_only(("over", "from", *LONG_STRETCH_TIMES))
    if (over := _threshold(section)) < 0:
        section.report("", "does not say which stretches are long", "Add over or from, with minutes of driving")
    if not any(key in section for key in LONG_STRETCH_TIMES):
        section.report("", "asks for nothing", "Add breaks, within or then")
    return LongStretch(over, **times_in(section, LONG_STRETCH_TIMES))


def _threshold(section: Section) -> int:
    """The last second at which the rule does not hold."""
    if "from" in section and "over" in section:
        section.report("from", "stands beside over", "Keep from if the rule holds at that very figure, or else over")
    start, over = section.get("from", _duration), section.get("over", _duration)
    return (start or 0) - 1 if over is None else over


def _duty_break(name: str, section: Section) -> DutyBreak:
    section.allow_only(
        ("over", "from", "basis", "between_parts", *BREAK_TIMES, "within", "at", "if_on_duty", "penalty")
    )
    over = _threshold(section)
    if not any(key in section for key in ("total", "one_break", "first_by")):
        section.report("", "asks for no break", "Add total, one_break or first_by")
    times = times_in(section, BREAK_TIMES)
    within = section.get("within", hours)
    longest = max(times.get(key, 0) for key in ("min_break", "total", "one_break"))
    if within and within.end - within.start < max(1, longest):
        section.report("within", "is too short for the breaks", "Widen it")
    return DutyBreak(
        name,
        over,
        section.get("basis", partial(keyword, known=_BASES, what="basis")) or "work",
        between_parts=section.get("between_parts", yes_or_no) is not False,
        within=within,
        at=tuple(sorted(set(section.get_list("at", str)))),
        if_on_duty=section.get("if_on_duty", hours) or within,
        penalty=section.get("penalty", NumberStyle().amount),
        **times,
    )


def _pay_rule(name: str, section: Section, breaks: Mapping[str, DutyBreak]) -> PayRule:
    section.allow_only((*WINDOW_TIMES, "well_placed", "only_if"))
    unpaid, placed = times_in(section, WINDOW_TIMES), section.table("well_placed", "cap = 90, min_rest = 30")
    placed.allow_only(WINDOW_TIMES)
    gate = section.get("only_if", partial(keyword, known=breaks, what="duty break"))
    well_placed = Window(**unpaid | times_in(placed, WINDOW_TIMES)) if "well_placed" in section else None
    return PayRule(name, Window(**unpaid), well_placed, breaks[gate] if gate else None)
