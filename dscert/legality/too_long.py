"""Why no duty can hold an element, whatever comes before and after it."""

from dscert.legality.limits import Measure, limit_violation
from dscert.model import BreakRule, DrivingRule, DutyType, Element, Instance
from dscert.model.text import duration_text


def why_too_long(instance: Instance, element: Element) -> str | None:
    """A limit of each duty type that the element alone passes; None if some type has room for it."""
    types = [duty_type for duty_type in instance.rules.duty_types.values() if element.admits(duty_type.name)]
    reasons = {duty_type.name: _against_type(element, duty_type) for duty_type in types}
    if not reasons or not all(reasons.values()):
        return None
    by_reason = {reason: [name for name in reasons if reasons[name] == reason] for reason in reasons.values()}
    return "; ".join(f"as {' or '.join(names)}, {reason}" for reason, names in by_reason.items())


def _against_type(element: Element, duty_type: DutyType) -> str | None:
    length = element.end - element.start
    values = dict.fromkeys(("piece_duration", "part_duration", "duty_time", "spread"), length)
    values |= dict.fromkeys(("work", "paid_time"), length - element.rest)
    values = {key: value + duty_type.shifts_by_report.get(key, 0) for key, value in values.items()}
    for key, value in (values | {"driving": element.driving, "break_duration": element.rest}).items():
        if (limit := getattr(duty_type, key)).max is not None and value > limit.max:
            return limit_violation(Measure(key, value), limit).message
    if reason := _against_driving(element, duty_type.driving_rules):
        return reason
    reasons = [_against_rule(element, rule) for rule in duty_type.break_rules]
    return f"it fails every break rule ({', '.join(filter(None, reasons))})" if all(reasons) else None


def _against_driving(element: Element, rules: tuple[DrivingRule, ...]) -> str | None:
    passed = (rule for rule in rules if element.driving > rule.max_driving)
    return next((f"driving rule {rule.name}: driving over {duration_text(rule.max_driving)}" for rule in passed), None)


def _against_rule(element: Element, rule: BreakRule) -> str | None:
    if reason := _against_driving(element, rule.driving_rules):
        return f"{rule.name}: {reason}"
    work = element.end - element.start - element.rest
    for key, value in (("part_work", work), ("continuous_work", work), ("continuous_driving", element.driving)):
        if (most := getattr(rule, key).max) is not None and value > most:
            return f"{rule.name}: {key} over {duration_text(most)}"
    if not rule.blocks:
        return None
    windows = ["work_before", "work_between", "work_after"] if len(rule.blocks) > 1 else ["work_before", "work_after"]
    maxima = [getattr(rule, key).max for key in windows]
    if all(most is not None and work > most for most in maxima):
        return f"{rule.name}: {' or '.join(windows)} over {duration_text(max(maxima))}"
    return None
