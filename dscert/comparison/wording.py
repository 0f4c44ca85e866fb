"""A comparison for people and for programs."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from dscert.certificate.figures import Json, figures
from dscert.comparison.duties import DutyChange, Kind, can_compare_tasks
from dscert.comparison.outline import DutyOutline, Outline
from dscert.comparison.result import Comparison
from dscert.comparison.shares import CostRange
from dscert.files.problems import some_of
from dscert.model.text import clock_text, counted, decimal_text
from dscert.report.tables import Heading, Table
from dscert.report.text import Rounding, bound_text, money, percent

_MOST_TASKS_NAMED = 2
_LISTED: tuple[Kind, ...] = ("changed", "came", "went")


def _signed(amount: Fraction, rounding: Rounding = "nearest") -> str:
    return f"+{money(amount, rounding)}" if amount > 0 else money(amount, rounding)


def _tally_row(name: str, numbers: Iterable[float], places: int) -> list[str]:
    """Counts and hours, which are floats. The last is the change."""
    old, new, change = (round(number, places) for number in numbers)
    cells = [f"{old:.{places}f}", f"{new:.{places}f}", f"{change:+.{places}f}" if change else f"{0:.{places}f}"]
    return [name, *("-" if "nan" in cell else cell for cell in cells)]


def side_by_side(comparison: Comparison) -> Table:
    old, new = comparison.old, comparison.new
    places = 0 if old.is_plan and new.is_plan else 2
    rows = [_tally_row("duties", comparison.types.sum(), places)]
    rows += [_tally_row(f"  {name}", counts, places) for name, *counts in comparison.types.itertuples()]
    rows += [_tally_row(f"{name} hours", hours, 2) for name, *hours in comparison.hours.itertuples()]
    points = "-" if old.gap is None or new.gap is None else f"{_signed(100 * (new.gap - old.gap))} points"
    rows += [
        ["cost", money(old.cost), money(new.cost), _signed(new.cost - old.cost)],
        ["bound", bound_text(old.bound), bound_text(new.bound), _signed(new.bound - old.bound)],
        ["gap", percent(old.gap), percent(new.gap), points],
    ]
    return Table("Side by side", [Heading(""), *(Heading(text, True) for text in ("old", "new", "change"))], rows)


def figures_sentence(comparison: Comparison) -> str:
    """The rows of `side_by_side` that differ, on one line."""
    differing = [f"{name.strip()} {old} to {new}" for name, old, new, _ in side_by_side(comparison).rows if old != new]
    return "; ".join(differing) or "the same duties by type, hours, cost, bound and gap"


def _between(limits: CostRange) -> str:
    if limits.least == limits.most:
        return _signed(limits.least)
    return f"from {_signed(limits.least, 'down')} to {_signed(limits.most, 'up')}"


def shares_sentence(comparison: Comparison) -> str:
    old, new, shares = comparison.old, comparison.new, comparison.shares
    change = new.cost - old.cost
    opening = (
        f"The cost {'rose' if change > 0 else 'fell'} by {money(abs(change))}." if change else "The cost is the same."
    )
    if shares is None:
        return f"{opening} Not both are plans, so the timetable's share and the plan's are not known."
    if old.problem == new.problem and not change:
        return f"{opening} So are the timetable and the rules."
    if old.problem == new.problem:
        return f"{opening} The timetable and the rules are the same, so all of that is the plan's."
    whose = (
        "The timetable's share" if old.rules and old.rules == new.rules else "The share of the timetable and the rules"
    )
    return (
        f"{opening} {whose}, which is the change in the cost of the best possible plan, is "
        f"{_between(shares.timetable)}. The plan's share is the rest: {_between(shares.plan)}."
    )


def caveat_sentences(comparison: Comparison) -> Iterator[str]:
    old, new = comparison.old, comparison.new
    if old.problem != new.problem and old.rules != new.rules and (old.has_fitted_rules or new.has_fitted_rules):
        yield "Fitted rules follow their plan, so a change of the plan may show as one of the rules."
    if old.problem != new.problem and (old.fixed or new.fixed):
        yield "Fixed and waived duties count with the timetable, since the bounds hold given those duties."
    if old.cost_unit and new.cost_unit and old.cost_unit != new.cost_unit:
        yield f"The old cost is in {old.cost_unit}, and the new one in {new.cost_unit}."
    for name, side in (("old", old), ("new", new)):
        if side.is_stopped:
            yield f"The {name} run stopped early. Its bound holds, but a full run may prove a higher one."
        if side.has_links_in_doubt:
            yield f"The {name} instance may lack links, so a real plan may cost less than its bound."
    if not can_compare_tasks(old, new):
        yield "A certificate does not say what its tasks are, so duties are compared by their types and times alone."


def duties_sentence(comparison: Comparison) -> str:
    counts = Counter(change.kind for change in comparison.duties)
    tallies = [f"{counts[kind]} {kind}" for kind in _LISTED]
    if counts["renumbered"]:
        tallies.append(f"{counts['renumbered']} only renumbered")
    return f"Duties: {', '.join(tallies)}, {counts['unchanged']} unchanged."


def duty_lines(comparison: Comparison) -> list[str]:
    """Those that changed stand first, by how much their cost did."""

    def order(change: DutyChange) -> tuple[int, Fraction]:
        return _LISTED.index(change.kind), -abs(_cost_change(change) or Fraction(0))

    listed = sorted((change for change in comparison.duties if change.kind in _LISTED), key=order)
    return [f"Duty {change.duty.id} {change.kind}: {'; '.join(_details(change))}" for change in listed]


def _cost_change(change: DutyChange) -> Fraction | None:
    if change.old and change.new and change.old.cost is not None and change.new.cost is not None:
        return change.new.cost - change.old.cost
    return None


def _details(change: DutyChange) -> Iterator[str]:
    old, new = change.old, change.new
    if not (old and new):
        yield from _in_short(change.duty)
        return
    if old.id != new.id:
        yield f"was {old.id}"
    if amount := _cost_change(change):
        yield f"cost {_signed(amount)}"
    before, after = _features(old), _features(new)
    differing = [key for key in before if after.get(key, before[key]) != before[key]]
    telling = [key for key in differing if key not in ("working", "driving")]
    yield from (f"{key} {before[key]} to {after[key]}" for key in telling or differing)
    for verb, tasks in (("gains", change.gained), ("loses", change.lost)):
        if tasks:
            yield f"{verb} {counted(len(tasks), 'task')} ({some_of(tasks, _MOST_TASKS_NAMED)})"


def _in_short(duty: DutyOutline) -> Iterator[str]:
    yield f"{duty.type}, {duty.times.sign_on}-{duty.times.sign_off}" if duty.times else duty.type
    if duty.cost is not None:
        yield f"cost {money(duty.cost)}"


def _features(duty: DutyOutline) -> dict[str, str]:
    features = {"type": duty.type, "value": decimal_text(duty.value, 3)}
    if times := duty.times:
        features |= {"sign-on": times.sign_on, "sign-off": times.sign_off, "breaks": times.breaks or "none"}
        features |= {
            "paid": clock_text(times.paid),
            "working": clock_text(times.work),
            "driving": clock_text(times.driving),
        }
    return features


def comparison_json(comparison: Comparison) -> Json:
    old, new, shares = comparison.old, comparison.new, comparison.shares
    return {
        "format": 1,
        "old": _side_json(comparison, "old", old),
        "new": _side_json(comparison, "new", new),
        **figures(cost_change=new.cost - old.cost),
        "is_same_problem": old.problem == new.problem,
        "timetable_share": shares and figures(**shares.timetable._asdict()),
        "plan_share": shares and figures(**shares.plan._asdict()),
        **{
            kind: [_change_json(change) for change in comparison.duties if change.kind == kind]
            for kind in (*_LISTED, "renumbered")
        },
        "unchanged": sum(change.kind == "unchanged" for change in comparison.duties),
        "notes": [shares_sentence(comparison), *caveat_sentences(comparison)],
    }


def _side_json(comparison: Comparison, name: str, side: Outline) -> Json:
    hours = {f"{key}_hours": None if math.isnan(total) else total for key, total in comparison.hours[name].items()}
    return {
        "status": "stopped" if side.is_stopped else "complete",
        "is_plan": side.is_plan,
        "fitted_rules": side.has_fitted_rules,
        **figures(rmlp_value=side.cost, lower_bound=side.bound, gap=side.gap),
        "duties": float(comparison.types[name].sum()),
        "types": comparison.types[name].to_dict(),
        **hours,
    }


def _change_json(change: DutyChange) -> Json:
    def side(duty: DutyOutline | None) -> Json | None:
        if duty is None:
            return None
        clocks = {key: getattr(duty.times, key, None) for key in ("sign_on", "sign_off")}
        return {"duty": duty.id, "duty_type": duty.type, **clocks, **figures(cost=duty.cost)}

    tasks = {"gained": list(change.gained), "lost": list(change.lost)}
    return {"duty": change.duty.id, "old": side(change.old), "new": side(change.new), **tasks}
