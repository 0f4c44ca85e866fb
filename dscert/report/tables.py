"""The tables of a report, as plain text cells that each medium lays out in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dscert.certificate.claims import Certificate, Improvement, RelaxationResult
from dscert.model.text import decimal_text
from dscert.report.text import bound_text, money, percent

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
    figures = [("cost", money(c.rmlp_value)), ("lower bound", bound_text(c.lower_bound)), ("gap", percent(c.gap))]
    figures += [("delta", delta_text(c.delta, c.stopped_by is None)), ("dual value", bound_text(c.dual_value))]
    if c.rcsp_lower_bound != c.lower_bound:
        figures.append(("RCSP lower bound", bound_text(c.rcsp_lower_bound)))
    if c.fixed_cost:
        figures.append(("fixed duties", bound_text(c.fixed_cost)))
    return figures


def delta_text(delta: Fraction | None, is_complete: bool) -> str:
    if delta is None:
        return "infinite" if is_complete else "unknown"
    return percent(delta) if is_complete or not delta else f"<= {percent(delta)}"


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
        shown = sorted(shown, key=lambda result: (result.delta is not None, -(result.delta or 0)))[:most]
        caption = f"The {most} largest deltas of {len(c.relaxations)}; --json and --html give them all."
    work_headings = ("labels",) if uses_labels else ("arcs", "kept", "cuts", "solves")
    headings = [Heading("duty type"), Heading("break rules"), *_numbers("delta"), Heading("proved by", is_detail=True)]
    headings += _numbers(*work_headings, "seconds", is_detail=True)
    return Table("Relaxations", headings, [row(result) for result in shown], caption)


def exchanges_table(improvement: Improvement, most: int) -> Table:
    exchanges = improvement.exchanges
    rows = [
        [str(number), bound_text(e.saving), *(", ".join(column.id for column in side) for side in (e.removed, e.added))]
        for number, e in enumerate(exchanges[:most], 1)
    ]
    rest = f" These are the best {most} of {len(exchanges)}; --json and --html give them all." * (len(exchanges) > most)
    headings = [*_numbers("no.", "saving"), Heading("duties out"), Heading("duties in")]
    return Table("Exchanges", headings, rows, f"Each can be adopted alone.{rest}")


def rounds_table(c: Certificate, most: int) -> Table:
    """A long run shows evenly spaced rounds, the first and the last among them."""
    count = len(c.rounds)
    shown = range(count) if count <= most else [step * (count - 1) // (most - 1) for step in range(most)]
    rows = []
    for index in shown:
        r = c.rounds[index]
        delta = "-" if r.delta is None else percent(r.delta)
        rows.append([str(index + 1), money(r.value), delta, bound_text(r.bound), str(r.duties), f"{r.seconds:.1f}"])
    headings = [*_numbers("round", "value", "delta", "bound"), *_numbers("duties", "seconds", is_detail=True)]
    return Table("Rounds of tightening", headings, rows, f"{most} of {count} rounds." * (count > most))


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


def _suggestions_table(c: Certificate) -> Table:
    rows = [[s.duty.type, money(s.cost), money(-s.reduced_cost), str(s.duty)] for s in c.savings.suggestions]
    headings = [Heading("type"), *_numbers("cost", "advantage"), Heading("elements")]
    caption = "Legal duties that the solution lacks, best first. Advantage is the worth of the work less the cost."
    return Table("Suggested duties", headings, rows, caption)
