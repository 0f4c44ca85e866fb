"""The page of a certificate, and the page of a check."""

from collections.abc import Iterable

from dscert.certificate.claims import Certificate
from dscert.certificate.content import instance_hash
from dscert.legality import CheckReport, DutyReport, check, evaluate
from dscert.model import Instance, Solution
from dscert.model.text import counted, decimal_text
from dscert.report import tables, wording
from dscert.report.findings import broken_rules
from dscert.report.html.gantt import Bar, gantt
from dscert.report.html.heat_map import heat_map
from dscert.report.html.markup import Child, Html, grid, joined, page, section, table_section, tag
from dscert.report.html.rounds_chart import rounds_chart
from dscert.report.text import money

_MOST_DUTIES = 10
_DELTA_CAPTION = (
    "Delta is the most by which a legal duty's work, priced at the duals, exceeds its cost. "
    "The largest sets the bound, and the darkest cells show where better duties are to be found."
)


def certificate_page(certificate: Certificate, report: CheckReport | None = None) -> str:
    """`report` is the check of the certificate's solution, if it is at hand."""
    report = report or check(certificate.instance, certificate.solution)
    return page(f"{certificate.instance.rules.name}: certificate", certificate_body(certificate, report))


def check_page(instance: Instance, solution: Solution, report: CheckReport) -> str:
    return page(f"{instance.rules.name}: check", check_body(instance, solution, report))


def verdict_box(mood: str, verdict: str, details: Iterable[str | None] = ()) -> Html:
    return tag("div", tag("p", verdict), (tag("p", text) for text in details if text), class_=f"verdict {mood}")


def certificate_body(c: Certificate, report: CheckReport) -> Html:
    mood = "bad" if c.within_max_gap is False else "unsure" if c.stopped_by or c.gap is None else "good"
    figures = (tag("div", tag("dt", name), tag("dd", value)) for name, value in tables.key_figures(c))
    return joined(
        _header(c.instance),
        verdict_box(
            mood,
            wording.verdict(c),
            (wording.saving_sentence(c), wording.max_gap_sentence(c), wording.stopped_sentence(c)),
        ),
        tag("dl", figures, class_="figures"),
        (tag("p", note, class_="note") for note in (*wording.waiver_sentences(c.waivers), *c.notes)),
        _exchanges_section(c),
        _duties_section(c.instance, c.solution, report),
        section("Delta by duty type and break rule", heat_map(c), caption=_DELTA_CAPTION),
        section("Value and bound by round", rounds_chart(c.rounds)) if c.rounds else None,
        map(table_section, tables.savings_tables(c, _MOST_DUTIES)),
        _suggestions_chart(c),
        _proof_section(c),
    )


def check_body(instance: Instance, solution: Solution, report: CheckReport) -> Html:
    summary = [tag("li", line) for line in broken_rules(instance, report)]
    broken = [tag("li", row.message) for row in report.broken_rows]
    return joined(
        _header(instance),
        verdict_box("good" if report.legal else "bad", wording.check_verdict(solution, report)),
        tag("ul", summary, class_="findings") if summary else None,
        (tag("p", note, class_="note") for note in wording.waiver_sentences(report.waivers)),
        _duties_section(instance, solution, report),
        section("Broken cover and base constraints", tag("ul", broken, class_="findings")) if broken else None,
    )


def _header(instance: Instance) -> Html:
    return tag("header", tag("h1", instance.rules.name), tag("p", wording.instance_summary(instance)))


def _duties_section(instance: Instance, solution: Solution, report: CheckReport) -> Child:
    def order(duty: DutyReport) -> tuple[bool, int]:
        return duty.evaluation.legal, instance.elements[duty.column.duty.parts[0][0]].start

    def bar(duty: DutyReport) -> Bar:
        column, cost = duty.column, duty.evaluation.cost
        share = "" if column.value == 1 else f"{decimal_text(column.value, 3)} × "
        figure = "illegal" if cost is None else share + money(cost)
        return Bar(
            column.id + (" (waived)" if column.waived else " (fixed)" * column.fixed),
            column.duty,
            duty.evaluation,
            figure,
        )

    shown = sorted((duty for duty in report.duties if duty.column.value or not duty.evaluation.legal), key=order)
    if not shown:
        return None
    caption = f"{counted(len(shown), 'duty')} by start time{'' if report.legal else ', illegal ones first'}."
    title, heading = ("The plan", "cost") if solution.is_plan else ("The solution", "value × cost")
    return section(title, gantt(instance, [bar(duty) for duty in shown], heading), caption=caption)


def _exchanges_section(c: Certificate) -> Child:
    if c.improvement is None or not c.improvement.exchanges:
        return None
    return table_section(tables.exchanges_table(c.improvement, len(c.improvement.exchanges)))


def _suggestions_chart(c: Certificate) -> Child:
    bars = [
        Bar(f"no. {number}", suggestion.duty, evaluate(c.instance, suggestion.duty), money(suggestion.cost))
        for number, suggestion in enumerate(c.savings.suggestions, 1)
    ]
    return tag("div", gantt(c.instance, bars, "cost")) if bars else None


def _proof_section(c: Certificate) -> Html:
    sentences = (wording.proof_sentence(c), *wording.method_sentences(c), wording.witness_sentence(c))
    return section(
        "How the bound was proven",
        (tag("p", sentence) for sentence in sentences if sentence),
        tag("p", "SHA-256 of the instance: ", tag("code", instance_hash(c.instance))),
        tag(
            "details",
            tag("summary", "The work on each relaxation"),
            grid(tables.relaxations_table(c, len(c.relaxations))),
        ),
    )
