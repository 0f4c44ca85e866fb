"""Rules as the text of a new rules.toml."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import Place, Signing
from dscert.files.rules import toml_text
from dscert.files.rules.clauses import ALLOWANCES, NO_REST, SWITCHES
from dscert.files.rules.duty_rules import BREAK_TIMES, DRIVING_SWITCHES, LONG_STRETCH_TIMES, WINDOW_TIMES
from dscert.files.rules.limits import BREAK_LIMITS, DUTY_LIMITS
from dscert.files.rules.link_sections import LINK_SWITCHES, LINK_TIMES
from dscert.files.rules.toml_text import array, boolean, inline_table, quoted, switch
from dscert.files.values.numbers import exact_text
from dscert.files.values.times import seconds_text
from dscert.model import (
    NO_BREAKS,
    BaseConstraint,
    BreakRule,
    ClockPay,
    DrivingRule,
    DutyBreak,
    DutyShare,
    DutyType,
    GapBand,
    Group,
    Limit,
    PayRule,
    Rules,
    Unmixed,
    Window,
)
from dscert.model.duty_types import CLOCK_LIMITS, PRICED_COUNTS
from dscert.model.text import clock_text, ratio_text
from dscert.model.units import MINUTE

Comments = Mapping[tuple[str, ...], str]
"""Each comment by the path of the table that it stands above, or of the key that it stands beside."""


def rules_text(rules: Rules) -> str:
    return "\n".join([heading_text(rules), *TableWriter().rules(rules)])


def heading_text(rules: Rules) -> str:
    """The keys that stand before the first table."""
    values = {
        "format": "1",
        "name": quoted(rules.name),
        "fitted": switch(rules.fitted),
        "cost_unit": quoted(rules.cost_unit) if rules.cost_unit else "",
        "left_out": array(map(quoted, rules.left_out)),
    }
    return toml_text.joined(toml_text.pairs(values))


def way_key(way: tuple[str, str]) -> str:
    """A dotted key, so that a line can be added for any other way."""
    return ".".join(map(quoted, way))


class TableWriter:
    """Writes tables with their comments: at the top level, or under `depot` if one is named."""

    def __init__(self, comments: Comments | None = None, depot: str = "") -> None:
        self._comments = comments or {}
        self._parent = ("depots", depot) if depot else ()

    def rules(self, rules: Rules) -> list[str]:
        """The duty types, the rules that they name, and the base constraints."""
        types = rules.duty_types.values()
        break_rules = [rule for duty_type in types for rule in duty_type.break_rules if rule != NO_BREAKS]
        driving_rules = [rule for duty_type in types for rule in duty_type.all_driving_rules]
        duty_breaks = [rule for duty_type in types for rule in duty_type.all_duty_breaks]
        pay_rules = [duty_type.pay_rule for duty_type in types if duty_type.pay_rule]
        bases = rules.base_constraints.items()
        families = {
            "break_rules": {rule.name: _break_rule(rule) for rule in break_rules},
            "driving_rules": {rule.name: _driving_rule(rule) for rule in driving_rules},
            "duty_breaks": {rule.name: _duty_break(rule) for rule in duty_breaks},
            "pay_rules": {rule.name: _pay_rule(rule) for rule in pay_rules},
            "duty_types": {duty_type.name: _duty_type(duty_type) for duty_type in types},
            "base_constraints": {name: _base_constraint(base) for name, base in bases if not base.share},
            "shares": {name: _share(base.share) for name, base in bases if base.share},
        }
        return [
            self.table((family, name), values) for family, tables in families.items() for name, values in tables.items()
        ]

    def link_tables(self, rules: LinkRules) -> list[str]:
        """[links], its tables of travel times, and [places]."""
        tables = [self.links(rules), *self.travel(rules)]
        if rules.places is not None:
            tables.append(self.places(rules.places))
        return tables

    def links(self, rules: LinkRules) -> str:
        times = {key: _duration(getattr(rules, key)) for key in LINK_TIMES}
        switches = {key: switch(getattr(rules, key)) for key in LINK_SWITCHES}
        return self.table(("links",), times | switches)

    def travel(self, rules: LinkRules) -> list[str]:
        """Where all other times are assumed, the table of the known ones stands ready even if it is empty."""
        tables = []
        if rules.travel or rules.assumed_default_travel is not None:
            tables.append(self._travel_table("travel", rules.travel))
        if rules.assumed_travel:
            tables.append(self._travel_table("assumed_travel", rules.assumed_travel))
        return tables

    def places(self, places: Mapping[str, Place]) -> str:
        return self.table(("places",), {name: _place(place) for name, place in places.items()})

    def depot_table(self, starts_at: Sequence[str] = ()) -> str:
        return self.table((), {"starts_at": array(map(quoted, starts_at))})

    def table(self, path: tuple[str, ...], values: Mapping[str, str]) -> str:
        lines = toml_text.comment_lines(self._comments.get(path, ""))
        lines.append(toml_text.header((*self._parent, *path)))
        for key, value in values.items():
            beside = self._comments.get((*path, key))
            for pair in toml_text.pairs({key: value}):
                lines.append(f"{pair} {toml_text.comment(beside)}" if beside else pair)
        return toml_text.joined(lines)

    def _travel_table(self, name: str, times: Mapping[tuple[str, str], int]) -> str:
        lines = (f"{way_key(way)} = {_duration(seconds)}" for way, seconds in sorted(times.items()))
        return self.table(("links", name), {}) + toml_text.joined(lines)


def _place(place: Place) -> str:
    return inline_table(
        {"sign_on": _signing(place.sign_on), "sign_off": _signing(place.sign_off), "change": boolean(place.change)}
    )


def _signing(signing: Signing | None) -> str:
    if not isinstance(signing, tuple):
        return _duration(signing)
    periods = {f"{clock_text(first)}-{clock_text(last)}": _duration(seconds) for first, last, seconds in signing}
    return inline_table(periods)


def _duration(seconds: int | None) -> str:
    if seconds is None:
        return ""
    return quoted(clock_text(seconds)) if seconds % MINUTE else seconds_text(seconds)


def _limit(key: str, limit: Limit) -> str:
    def size(value: int | None) -> str:
        if value is None:
            return ""
        if key in PRICED_COUNTS:
            return str(value)
        return quoted(clock_text(value)) if key in CLOCK_LIMITS else _duration(value)

    def price(value: Fraction) -> str:
        if not value:
            return ""
        return exact_text(value if key in PRICED_COUNTS else value * MINUTE)

    has_target = limit.target or limit.under or limit.over
    return inline_table(
        {
            "min": size(limit.min),
            "max": size(limit.max),
            "rate": price(limit.rate),
            "target": size(limit.target) if has_target else "",
            "under": price(limit.under),
            "over": price(limit.over),
        }
    )


def _break_rule(rule: BreakRule) -> dict[str, str]:
    kind = "optional" if rule.kind == "block" and not rule.blocks else rule.kind
    values = {"kind": quoted(kind), "blocks": array(map(_duration, rule.blocks))}
    if rule.kind == "quotient":
        values["quotient"] = exact_text(rule.quotient)
        values["basis"] = quoted(rule.basis)
        values["min_break"] = _duration(rule.min_break)
    values["optional_break"] = _duration(rule.optional_break)
    values["driving_rules"] = _names(rule.driving_rules)
    return values | {key: _limit(key, getattr(rule, key)) for key in BREAK_LIMITS}


def _driving_rule(rule: DrivingRule) -> dict[str, str]:
    pauses = array(array(map(_duration, pattern)) for pattern in rule.pauses)
    values = {"max_driving": _duration(rule.max_driving), "pauses": pauses}
    if long := rule.long_stretch:
        demands = {key: _duration(getattr(long, key) or None) for key in LONG_STRETCH_TIMES}
        values["long_stretch"] = inline_table(_threshold(long.over) | demands)
    return values | {key: switch(getattr(rule, key)) for key in DRIVING_SWITCHES}


def _threshold(over: int) -> dict[str, str]:
    """`from = 360` is kept as one second less than six hours, and is written back as it was given."""
    first_second = over + 1
    return {"over": _duration(over)} if first_second % MINUTE else {"from": _duration(first_second)}


def _duty_break(rule: DutyBreak) -> dict[str, str]:
    values = _threshold(rule.over)
    values["basis"] = quoted(rule.basis)
    values |= {key: _duration(getattr(rule, key) or None) for key in BREAK_TIMES}
    values["first_by"] = _duration(rule.first_by)
    if not rule.between_parts:
        values["between_parts"] = "false"
    values["within"] = quoted(str(rule.within)) if rule.within else ""
    values["at"] = array(map(quoted, rule.at))
    values["if_on_duty"] = quoted(str(rule.if_on_duty)) if rule.if_on_duty not in (None, rule.within) else ""
    values["penalty"] = "" if rule.penalty is None else exact_text(rule.penalty)
    return values


def _pay_rule(rule: PayRule) -> dict[str, str]:
    values = _window(rule.unpaid)
    if rule.well_placed:
        values["well_placed"] = inline_table(_window(rule.well_placed))
    if rule.only_if:
        values["only_if"] = quoted(rule.only_if.name)
    return values


def _window(window: Window) -> dict[str, str]:
    return {key: _duration(getattr(window, key)) for key in WINDOW_TIMES}


def _names(rules: Iterable[BreakRule | DrivingRule | DutyBreak]) -> str:
    return array(quoted(rule.name) for rule in rules if rule != NO_BREAKS)


def _duty_type(duty_type: DutyType) -> dict[str, str]:
    values = {
        "cost": exact_text(duty_type.cost),
        "depot": quoted(duty_type.depot) if duty_type.depot else "",
        "break_rules": _names(duty_type.break_rules),
        "driving_rules": _names(duty_type.driving_rules),
        "duty_breaks": _names(duty_type.duty_breaks),
        "pay_rule": quoted(duty_type.pay_rule.name) if duty_type.pay_rule else "",
        "linked_parts": switch(duty_type.linked_parts),
    }
    values |= {key: _limit(key, getattr(duty_type, key)) for key in DUTY_LIMITS}
    values |= {key: _duration(getattr(duty_type, key) or None) for key in ALLOWANCES}
    values |= {key: switch(getattr(duty_type, key)) for key in SWITCHES}
    return values | {
        "clock_pay": inline_table({pay.name: _clock_pay(pay) for pay in duty_type.clock_pay}),
        "gap_pay": array(map(_band, duty_type.gap_pay)),
        "greater_of": array(map(quoted, duty_type.greater_of)),
        "unmixed": inline_table({rule.name: _groups(rule) for rule in duty_type.unmixed}),
    }


def _clock_pay(pay: ClockPay) -> str:
    values = {"hours": quoted(str(pay.hours)), "rate": exact_text(pay.rate * MINUTE)}
    return inline_table(values | {"except_rests": _duration(pay.except_rests) or quoted(NO_REST)})


def _band(band: GapBand) -> str:
    values = {"from": _duration(band.first)}
    minutes = band.flat - band.share * band.first
    key = "share" if minutes >= 0 and minutes.denominator == 1 else "share_beyond"
    values["minutes"] = _duration(int(minutes if key == "share" else band.flat))
    return inline_table(values | {key: quoted(ratio_text(band.share)) if band.share else ""})


def _groups(rule: Unmixed) -> str:
    def names(group: Group) -> str:
        return inline_table({key: array(map(quoted, getattr(group, key))) for key in ("routes", "blocks")})

    return inline_table({group.name: names(group) for group in rule.groups})


def _share(share: DutyShare) -> dict[str, str]:
    values = {"types": array(map(quoted, share.types)), "of": array(map(quoted, share.of))}
    if share.key:
        values[share.key] = _limit(share.key, share.limit)
    return values | {"max" if share.is_max else "min": quoted(ratio_text(share.ratio))}


def _base_constraint(base: BaseConstraint) -> dict[str, str]:
    weights = inline_table({name: exact_text(weight) for name, weight in base.weights.items()})
    return {
        "weights": weights or "{}",
        "min": "" if base.min is None else exact_text(base.min),
        "max": "" if base.max is None else exact_text(base.max),
    }
