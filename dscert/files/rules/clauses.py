"""The keys of a duty type that state pay beyond its priced limits, and the work that it may not mix."""

from fractions import Fraction
from operator import attrgetter
from typing import Any

from dscert.files import size_limits
from dscert.files.rules.duty_rules import times_in
from dscert.files.rules.toml_section import Section
from dscert.files.values.clauses import daily_hours, whole_percent
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle
from dscert.files.values.words import yes_or_no
from dscert.model import ClockPay, DutyType, GapBand, Group, Hours, Unmixed
from dscert.model.duty_types import PAID_TOTAL_KEYS, PREMIUM_TIMES
from dscert.model.units import MINUTE

ALLOWANCES = ("report", "clear")
SWITCHES = ("paid_breaks", "unpaid_travel")
TYPE_KEYS = (*ALLOWANCES, *SWITCHES, "clock_pay", "gap_pay", "greater_of", "unmixed")
NO_REST = "none"
_BAND_PAY = ("minutes", "share", "share_beyond")
_BANDS = '[{ from = 60, minutes = 60 }, { from = 120, share = "50%" }]'
_duration = TimeStyle().duration


def parse_clauses(section: Section, plain: DutyType) -> dict[str, Any]:
    """The fields that they add to a type. Tables are sorted by name, so that their order changes no hash."""
    switches = {key: bool(section.get(key, yes_or_no)) for key in SWITCHES}
    shortest_unpaid = None if switches["paid_breaks"] else _shortest_unpaid_rest(plain)
    clock_pay = (_clock_pay(name, table, shortest_unpaid) for name, table in section.named_tables("clock_pay"))
    unmixed = (_unmixed(name, table) for name, table in section.named_tables("unmixed"))
    return {
        **times_in(section, ALLOWANCES),
        **switches,
        "clock_pay": tuple(sorted(clock_pay, key=attrgetter("name"))),
        "gap_pay": _gap_pay(section),
        "greater_of": tuple(sorted(section.get_list("greater_of", str))),
        "unmixed": tuple(sorted(unmixed, key=attrgetter("name"))),
    }


def report_idle_clauses(section: Section, duty_type: DutyType) -> None:
    """A clause that changes no cost was hardly meant so."""
    if not duty_type.pay_rule and not duty_type.counts_paid_total:
        for key in PAID_TOTAL_KEYS:
            if getattr(duty_type, key):
                section.report(key, "has no effect without paid_time", "Price that, as in paid_time = { rate = 1 }")


def _shortest_unpaid_rest(duty_type: DutyType) -> int | None:
    if duty_type.pay_rule:
        return duty_type.pay_rule.unpaid.min_rest
    if duty_type.pays_breaks:
        return None
    credited = (rule.shortest_credit for rule in duty_type.break_rules)
    return min((length for length in credited if length is not None), default=None)


def _clock_pay(name: str, section: Section, shortest_unpaid: int | None) -> ClockPay:
    """Unless it says otherwise, it is not earned in a rest that the type could leave unpaid."""
    if name in PREMIUM_TIMES:
        section.report("", "the name is that of a limit", "Choose another")
    section.allow_only(("hours", "rate", "except_rests"))
    section.require("hours", '"21:00-6:00"')
    section.require("rate", "0.1")
    rate = Fraction(section.get("rate", NumberStyle().amount) or 0, MINUTE)
    except_rests = section.get("except_rests", _shortest_rest) if "except_rests" in section else shortest_unpaid
    return ClockPay(name, section.get("hours", daily_hours) or Hours(0, 0), rate, except_rests)


def _shortest_rest(text: str) -> int | None:
    return None if text.casefold() == NO_REST else _duration(text)


def _gap_pay(section: Section) -> tuple[GapBand, ...]:
    if "gap_pay" not in section:
        return ()
    if not section.holds_list("gap_pay") and not section.holds_table("gap_pay"):
        return (GapBand(0, share=section.get("gap_pay", whole_percent) or Fraction(0)),)
    bands = sorted(map(_band, section.tables("gap_pay", _BANDS)), key=attrgetter("first"))
    if len({band.first for band in bands}) < len(bands):
        section.report("gap_pay", "has two bands from the same length", "Give each its own from")
    if len(bands) > size_limits.BANDS:
        section.report("gap_pay", f"has more than the limit of {size_limits.BANDS} bands", "Join some of them")
    return tuple(bands)


def _band(section: Section) -> GapBand:
    section.allow_only(("from", *_BAND_PAY))
    if not any(key in section for key in _BAND_PAY):
        section.report("", "says nothing of pay", "Add minutes, share or share_beyond")
    if "share" in section and "share_beyond" in section:
        section.report("share", "stands beside share_beyond", "Keep share if it is of the whole gap")
    first = section.get("from", _duration) or 0
    of_whole, of_beyond = (section.get(key, whole_percent) or Fraction(0) for key in ("share", "share_beyond"))
    return GapBand(first, (section.get("minutes", _duration) or 0) + of_whole * first, of_whole + of_beyond)


def _unmixed(name: str, section: Section) -> Unmixed:
    groups = [_group(group, section.table(group, 'routes = ["1", "2"]')) for group in sorted(section)]
    if len(groups) < 2:
        section.report("", "needs two groups or more", 'Add one, as in trams = { blocks = ["T*"] }')
    return Unmixed(name, tuple(groups))


def _group(name: str, section: Section) -> Group:
    section.allow_only(("routes", "blocks"))
    if not list(section):
        section.report("", "is empty", "List its routes or its blocks")
    routes, blocks = (tuple(sorted(set(section.get_list(key, str)))) for key in ("routes", "blocks"))
    return Group(name, routes, blocks)
