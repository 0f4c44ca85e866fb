"""The page of a certificate, and the page of a check."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from dscert.certificate.claims import Certificate, left_out_note
from dscert.certificate.content import instance_hash
from dscert.files.rules.writing import way_key
from dscert.legality import CheckReport, DutyReport, evaluate
from dscert.legality.schedule import Schedule, schedule_of
from dscert.model import TRIPPER, Column, Instance, Solution
from dscert.model.depots import depots_text, types_by_depot
from dscert.model.text import counted, decimal_text, natural_order
from dscert.report import depots, improvement, tables, wording
from dscert.report.findings import broken_rules
from dscert.report.html.gantt import Bar, Faults, gantt
from dscert.report.html.heat_map import heat_map
from dscert.report.html.markup import Child, Html, grid, joined, page, section, table_section, tag
from dscert.report.html.rounds_chart import rounds_chart
from dscert.report.text import bound_text, money

_MOST_DUTIES = 10
_NEEDS_OTHERS = "Without the other exchanges, it may be dearer under some contracts."
_DELTA_CAPTION = (
    "Delta is the most by which a legal duty's work, priced at the duals, exceeds its cost. "
    "The largest sets the bound, and the darkest cells show where better duties are to be found."
)


def certificate_page(certificate: Certificate, report: CheckReport | None = None) -> str:
    """`report` is the check of the certificate's solution, if it is at hand."""
    c = replace(certificate, known_report=report) if report else certificate
    return page(f"{c.instance.rules.name}: certificate", _header(c.instance), certificate_body(c))


def check_page(instance: Instance, solution: Solution, report: CheckReport) -> str:
    return page(f"{instance.rules.name}: check", _header(instance), check_body(instance, solution, report))


def verdict_box(mood: str, verdict: str, details: Iterable[str | None] = ()) -> Html:
    return tag("div", tag("p", verdict), (tag("p", text) for text in details if text), class_=f"verdict {mood}")


def certificate_body(c: Certificate) -> Html:
    is_sure = c.solution.is_plan and not c.stopped_by and c.gap is not None
    mood = "bad" if c.within_max_gap is False else "good" if is_sure else "unsure"
    details = improvement.saving_sentence(c), wording.max_gap_sentence(c), wording.stopped_sentence(c)
    return joined(
        verdict_box(mood, wording.verdict(c), details),
        _before_and_after(c),
        table_section(depots.depots_table(c)) if c.depots else None,
        _figures(tables.key_figures(c)),
        (tag("p", note, class_="note") for note in (*wording.waiver_sentences(c.waivers), *c.notes)),
        _assumed_ways(c),
        _exchanges_section(c),
        _plan_section(c.instance, c.solution, c.report, c.schedule),
        _folded("Where the money is", *map(table_section, tables.savings_tables(c, _MOST_DUTIES)), _suggested(c)),
        _folded("How the bound was proven", *_proof(c)),
    )


def check_body(instance: Instance, solution: Solution, report: CheckReport) -> Html:
    summary = [tag("li", line) for line in broken_rules(instance, report, most_tasks=0)]
    broken = [tag("li", row.message) for row in report.broken_rows]
    notes = [*wording.waiver_sentences(report.waivers), left_out_note(instance.rules)]
    mood = "bad" if not report.legal else "good" if solution.is_plan else "unsure"
    return joined(
        verdict_box(mood, wording.check_verdict(solution, report)),
        tag("ul", summary, class_="findings") if summary else None,
        (tag("p", note, class_="note") for note in notes if note),
        _plan_section(instance, solution, report, schedule_of(instance, report)),
        _folded("Broken cover and base constraints", tag("ul", broken, class_="findings") if broken else None),
    )


def _header(instance: Instance) -> Html:
    return tag("header", tag("h1", instance.rules.name), tag("p", wording.instance_summary(instance)))


def _figures(figures: Iterable[tuple[str, str]]) -> Html:
    return tag("dl", (tag("div", tag("dt", name), tag("dd", value)) for name, value in figures), class_="figures")


def _folded(title: str, *children: Child) -> Child:
    """Nothing, if it would hold nothing."""
    return tag("details", tag("summary", title), children, class_="fold") if any(children) else None


def _plan_section(instance: Instance, solution: Solution, report: CheckReport, schedule: Schedule) -> Child:
    def order(duty: DutyReport) -> tuple[bool, int]:
        return duty.evaluation.legal, instance.elements[duty.column.duty.parts[0][0]].start

    shown = sorted((duty for duty in report.duties if duty.column.value or not duty.evaluation.legal), key=order)
    tasks = [row for row in report.broken_rows if row.row in instance.elements]
    faults = Faults({row.row for row in tasks if row.activity < 1}, {row.row for row in tasks if row.activity > 1})
    if not shown and not faults.uncovered:
        return None
    caption = f"{counted(len(shown), 'duty')} by start time{'' if report.legal else ', illegal ones first'}."
    title, heading = ("The plan", "cost") if solution.is_plan else ("The solution", "value × cost")
    has_depots = len(types_by_depot(instance.rules)) > 1
    totals = [depots.counts_by_depot(instance.rules, schedule.counts) if has_depots else tables.counts_table(schedule)]
    if report.legal:
        totals.append(tables.costs_table(schedule))
    if has_depots and report.legal:
        charts: Child = _charts_by_depot(instance, shown, heading)
    else:
        charts = gantt(instance, list(map(_bar, shown)), heading, faults)
    times = grid(tables.times_table(instance, schedule.duties)) if schedule.duties else None
    return section(
        title,
        _figures(tables.schedule_figures(schedule)) if schedule.duties else None,
        tag("div", (grid(table) for table in totals if table.rows), class_="side-by-side"),
        tag("p", caption, " Point at a bar for its trip, block and places.", class_="caption"),
        charts,
        _folded("Each duty's times, blocks and places", times),
    )


def _bar(duty: DutyReport) -> Bar:
    column, cost = duty.column, duty.evaluation.cost
    label = column.id
    if column.fixed:
        label += " (waived)" if column.waived else " (fixed)"
    share = "" if column.value == 1 else f"{decimal_text(column.value, 3)} × "
    return Bar(label, column.duty, duty.evaluation, "illegal" if cost is None else share + money(cost))


def _charts_by_depot(instance: Instance, duties: Iterable[DutyReport], heading: str) -> Iterator[Child]:
    bars = defaultdict[str, list[Bar]](list)
    for duty in duties:
        bars[_depot_of(instance, duty.column)].append(_bar(duty))
    for depot in sorted(bars, key=natural_order):
        yield tag("h3", depots_text([depot])), gantt(instance, bars[depot], heading)


def _before_and_after(c: Certificate) -> Child:
    if c.improvement is None or not c.improvement.exchanges:
        return None
    shown = (improvement.before_and_after(c, c.improvement), improvement.steps_table(c.improvement))
    terms = improvement.terms_sentence(c)
    return [table_section(table) for table in shown if table.rows], terms and tag("p", terms, class_="note")


def _assumed_ways(c: Certificate) -> Child:
    if not c.assumed_ways:
        return None
    lines = []
    for way in c.assumed_ways:
        where = f" at {way.depot}" if way.depot else ""
        lines.append(tag("div", f"{way_key((way.origin, way.destination))} = ?  # taken {way.uses:g} times{where}"))
    caption = "The bound leans most on these. Add their minutes to [links.travel], and run `dscert import again`."
    return section("Assumed travel times", tag("code", lines), caption=caption)


def _exchanges_section(c: Certificate) -> Child:
    if c.improvement is None or not c.improvement.exchanges:
        return None

    def side(title: str, columns: Sequence[Column]) -> Child:
        report = CheckReport(tuple(DutyReport(column, evaluate(c.instance, column.duty)) for column in columns), ())
        bars = list(map(_bar, report.by_id))
        times = tables.times_table(c.instance, schedule_of(c.instance, report).duties)
        return gantt(c.instance, bars, "cost", title=title), _folded(f"Times, blocks and places {title}", grid(times))

    exchanges = (
        (
            tag("h3", f"Exchange {number}{_where(c.instance, e.removed)} saves {bound_text(e.saving)}"),
            tag("p", _NEEDS_OTHERS, class_="caption") if e.needs_others else None,
            side("before", e.removed),
            side("after", e.added),
        )
        for number, e in enumerate(c.improvement.exchanges, 1)
    )
    return section("Exchanges", exchanges, caption="Each is legal when it is adopted alone. The best stands first.")


def _where(instance: Instance, columns: Iterable[Column]) -> str:
    names = {_depot_of(instance, column) for column in columns}
    return f" at {depots_text(names)}" if any(names) else ""


def _depot_of(instance: Instance, column: Column) -> str:
    return "" if column.duty.type == TRIPPER else instance.rules.duty_types[column.duty.type].depot


def _suggested(c: Certificate) -> Child:
    bars = [
        Bar(f"no. {number}", suggestion.duty, evaluate(c.instance, suggestion.duty), money(suggestion.cost))
        for number, suggestion in enumerate(tables.suggestions(c), 1)
    ]
    return gantt(c.instance, bars, "cost") if bars else None


def _proof(c: Certificate) -> Iterator[Child]:
    sentences = (wording.proof_sentence(c), *wording.method_sentences(c), wording.witness_sentence(c))
    yield from (tag("p", sentence) for sentence in sentences if sentence)
    yield tag("p", "SHA-256 of the instance: ", tag("code", instance_hash(c.instance)))
    if len({result.delta for result in c.relaxations}) > 1:
        yield section("Delta by duty type and break rule", heat_map(c), caption=_DELTA_CAPTION)
    if len(c.rounds) > 1:
        yield section("Value and bound by round", rounds_chart(c.rounds))
    for depot in (depot for depot in c.depots if len(depot.rounds) > 1):
        yield _folded(f"Value and bound by round at {depot.name}", rounds_chart(depot.rounds))
    yield _folded("The work on each relaxation", grid(tables.relaxations_table(c, len(c.relaxations))))
