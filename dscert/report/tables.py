"""The tables of a report, as plain text cells that each medium lays out in its own way."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dscert.certificate.claims import Certificate, PricedDuty, RelaxationResult
from dscert.legality.limits import pieces_of
from dscert.legality.schedule import DutyTimes, Schedule
from dscert.model import Duty, Instance
from dscert.model.text import clock_text, decimal_text
from dscert.report.text import bound_text, hours_text, is_a_hair, money, percent
from dscert.report.wording import HOURS

_NEGLIGIBLE = Fraction(1, 200)


class Heading(NamedTuple):
    text: str
    is_number: bool = False
    is_detail: bool = False  # a narrow terminal may leave it out


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[str]]
    caption: str = ""


def _numbers(*texts: str, is_detail: bool = False) -> list[Heading]:
    return [Heading(text, True, is_detail) for text in texts]


def key_figures(c: Certificate) -> list[tuple[str, str]]:
    figures = [("cost", money(c.rmlp_value))]
    if c.fixed_cost:
        figures.append(("of that, fixed duties", bound_text(c.fixed_cost)))
    figures += [
        ("delta", delta_text(c.delta, c.stopped_by is None)),
        ("RCSP lower bound", bound_text(c.rcsp_lower_bound)),
    ]
    if bound_text(c.lower_bound) != bound_text(c.rcsp_lower_bound):
        figures.append(("best lower bound", bound_text(c.lower_bound)))
    saving = "about 0" if is_a_hair(c.gap) else money(max(Fraction(0), c.rmlp_value - c.lower_bound), "up")
    return [*figures, ("gap", percent(c.gap)), ("most that can be saved", saving)]


def schedule_figures(schedule: Schedule) -> list[tuple[str, str]]:
    figures = [("duties", decimal_text(sum(schedule.counts.values(), Fraction(0)), 2))]
    figures += [(f"{word} hours", decimal_text(schedule.hours(key), 1)) for key, word in HOURS.items()]
    return figures + ([("paid over driving", money(ratio))] if (ratio := schedule.paid_over_driving) else [])


def types_table(c: Certificate, most: int) -> Table:
    """Of too many, those with the largest deltas."""
    setters = {result.duty_type: result for result in sorted(c.relaxations, key=_height)}
    shown = {result.duty_type for result in sorted(setters.values(), key=_height, reverse=True)[:most]}
    counts, rows = c.schedule.counts, []
    for name in (name for name in c.instance.rules.duty_types if name in shown):
        setter = setters[name]
        is_complete = all(result.complete for result in c.relaxations if result.duty_type == name)
        rules = rules_text(setter) if setter.delta != 0 and setter.break_rules else "-"
        count = decimal_text(counts.get(name, Fraction(0)), 2)
        rows.append([name, count, delta_text(setter.delta, is_complete), rules])
    headings = [Heading("duty type"), *_numbers("duties", "delta"), Heading("set by the break rules")]
    return Table("Duty types", headings, rows, f"{most} of {len(setters)} types." if len(setters) > most else "")


def _height(result: RelaxationResult) -> tuple[bool, Fraction]:
    return result.delta is None, result.delta or Fraction(0)


def counts_table(schedule: Schedule) -> Table:
    rows = [[name, decimal_text(count, 2)] for name, count in schedule.counts.items()]
    return Table("Duties by type", [Heading("type"), *_numbers("duties")], rows)


def costs_table(schedule: Schedule) -> Table:
    total = sum(schedule.costs.values())
    costs = {kind: cost for kind, cost in schedule.costs.items() if cost}
    rows = [[kind, money(cost), f"{decimal_text(100 * cost / total, 1)}%"] for kind, cost in costs.items()]
    return Table("Cost by kind", [Heading("kind of cost"), *_numbers("cost", "share")], rows)


def times_table(instance: Instance, duties: Iterable[DutyTimes]) -> Table:
    rows = [
        [
            times.column.id,
            times.column.duty.type,
            *map(clock_text, (times.sign_on, times.sign_off)),
            *map(hours_text, (times.spread, times.work, times.driving, times.paid)),
            ", ".join(f"{clock_text(start)}-{clock_text(end)}" for start, end in times.breaks) or "-",
            "; ".join(_pieces(instance, times.column.duty)),
        ]
        for times in sorted(duties, key=lambda times: times.sign_on)
    ]
    headings = [Heading("duty"), Heading("type", is_detail=True), *_numbers("sign-on", "sign-off", "spread", "work")]
    headings += [*_numbers("driving", "paid", is_detail=True), Heading("breaks")]
    return Table("Each duty", [*headings, Heading("blocks and places", is_detail=True)], rows)


def _pieces(instance: Instance, duty: Duty) -> Iterator[str]:
    for piece in (piece for part in duty.parts for piece in pieces_of(instance, part)):
        elements = (instance.elements[name] for name in piece)
        if worked := [element for element in elements if element.kind == "task" or element.is_layover]:
            first, last = worked[0], worked[-1]
            blocks = "/".join(dict.fromkeys(element.block for element in worked if element.block))
            words = (first.origin, clock_text(first.start), "to", last.destination, clock_text(last.end))
            yield " ".join(filter(None, (blocks and f"block {blocks}:", *words)))


def delta_text(delta: Fraction | None, is_complete: bool) -> str:
    if delta is None:
        return "infinite" if is_complete else "unknown"
    return percent(delta) if is_complete or not delta or is_a_hair(delta) else f"<= {percent(delta)}"


def rules_text(result: RelaxationResult) -> str:
    if result.parts is None:
        return "any"
    return ", ".join(result.break_rules) or ", ".join(["-"] * result.parts)


def relaxations_table(c: Certificate, most: int) -> Table:
    """Of too many, those with the largest deltas."""
    uses_labels = c.options.engine == "labels"

    def row(result: RelaxationResult) -> list[str]:
        e = result.effort
        work = (e.labels,) if uses_labels else (e.arcs_before, e.arcs_after, e.cuts.total(), e.solver_calls)
        names = [result.duty_type, rules_text(result), delta_text(result.delta, result.complete)]
        names.append(", ".join(result.proved_by) or "-")
        return [*names, *("-" if count is None else str(count) for count in work), f"{e.seconds:.1f}"]

    shown, caption = list(c.relaxations), ""
    if len(shown) > most:
        shown = sorted(shown, key=_height, reverse=True)[:most]
        caption = f"The {most} largest deltas of {len(c.relaxations)}; --json and --html give them all."
    work_headings = ("labels",) if uses_labels else ("arcs", "kept", "cuts", "solves")
    headings = [Heading("duty type"), Heading("break rules"), *_numbers("delta"), Heading("proved by", is_detail=True)]
    headings += _numbers(*work_headings, "seconds", is_detail=True)
    return Table("Relaxations", headings, [row(result) for result in shown], caption)


def rounds_table(c: Certificate, most: int) -> Table:
    """Those that proved a delta. A long run shows evenly spaced ones, the first and the last among them."""
    proving = [index for index, round_ in enumerate(c.rounds) if round_.delta is not None] or list(range(len(c.rounds)))
    count = len(proving)
    shown = proving if count <= most else [proving[step * (count - 1) // (most - 1)] for step in range(most)]
    rows = []
    for index in shown:
        r = c.rounds[index]
        delta = "-" if r.delta is None else percent(r.delta)
        rows.append([str(index + 1), money(r.value), delta, bound_text(r.bound), str(r.duties), f"{r.seconds:.1f}"])
    headings = [*_numbers("round", "value", "delta", "bound"), *_numbers("duties", "seconds", is_detail=True)]
    return Table(
        "Rounds of tightening",
        headings,
        rows,
        f"{len(shown)} of {len(c.rounds)} rounds." if len(shown) < len(c.rounds) else "",
    )


def savings_tables(c: Certificate, most: int) -> list[Table]:
    """Where the money is. A table with nothing to say is left out."""
    tables = [_dearest_table(c, most), _rows_table(c, most)] if c.dual_value >= 0 else []
    tables.append(_suggestions_table(c))
    return [table for table in tables if table.rows]


def _dearest_table(c: Certificate, most: int) -> Table:
    shown = [dear for dear in c.savings.dearest[:most] if dear.excess >= _NEGLIGIBLE]
    rows = [
        [d.column.id, d.column.duty.type, decimal_text(d.column.value, 3), money(d.cost), money(d.excess)]
        for d in shown
    ]
    headings = [Heading("duty"), Heading("type"), Heading("value", True, True), *_numbers("cost", "excess")]
    bound = "bound" if c.lower_bound == c.rcsp_lower_bound else "RCSP bound"
    excess = sum((dear.excess for dear in shown), Fraction(0))
    caption = (
        "Excess is what a duty costs beyond the worth of the work that it covers. These hold "
        f"{money(excess)} of the {money(c.rmlp_value - c.rcsp_lower_bound)} between the cost and the {bound}."
    )
    return Table("Dearest duties", headings, rows, caption)


def _rows_table(c: Certificate, most: int) -> Table:
    prices, slack = c.savings.base_prices, c.savings.slack
    costly = sorted((name for name in slack if slack[name] >= _NEGLIGIBLE), key=lambda name: -slack[name])[:most]
    rows = [
        [name, *(money(amounts[name]) if name in amounts else "-" for amounts in (prices, slack))]
        for name in dict.fromkeys([*prices, *costly])
    ]
    headings = [Heading("row"), *_numbers("saving per unit eased", "cost of slack")]
    return Table("What the constraints cost", headings, rows)


def suggestions(c: Certificate) -> list[PricedDuty]:
    """A duty with no advantage is none."""
    return [duty for duty in c.savings.suggestions if -duty.reduced_cost >= _NEGLIGIBLE]


def _suggestions_table(c: Certificate) -> Table:
    rows = [[s.duty.type, money(s.cost), money(-s.reduced_cost), str(s.duty)] for s in suggestions(c)]
    headings = [Heading("type"), *_numbers("cost", "advantage"), Heading("elements")]
    caption = "Legal duties that the solution lacks, best first. Advantage is the worth of the work less the cost."
    return Table("Suggested duties", headings, rows, caption)
