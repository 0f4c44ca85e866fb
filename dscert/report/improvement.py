"""What `improve` found, as a scheduler asks for it: before and after, the saving by duties changed, each exchange."""

from collections.abc import Sequence
from fractions import Fraction

from dscert.certificate.claims import Certificate, Improvement
from dscert.legality import CheckReport, check
from dscert.legality.safeguards import has_fitted_costs
from dscert.legality.schedule import schedule_of
from dscert.legality.standing import standing_time, unattended_time
from dscert.legality.workload import LONG_GAP, workload_of
from dscert.model import Column, Instance, Rules
from dscert.model.solution import without_stated_costs
from dscert.model.text import clock_text, counted, decimal_text
from dscert.report.depots import counts_by_plain_name
from dscert.report.tables import Heading, Table
from dscert.report.text import bound_text, money

_SAFEGUARDS = (
    "The contract is unknown, so the new plan has no more duties, splits, spread or unattended vehicles, no longer "
    "gap, and no more paid time beyond any whole hour."
)
_KNOWN_WAYS = "Drivers take only ways that the plan, the feed or the rules show."


def cost_unit(rules: Rules) -> str:
    return "paid minutes" if has_fitted_costs(rules) else rules.cost_unit or "the rules' units"


def saving_sentence(c: Certificate) -> str | None:
    if c.improvement is None:
        return None
    given, exchanges = c.improvement.given_cost, c.improvement.exchanges
    if given <= c.lower_bound:
        return "Nothing can be saved: the given plan is optimal."
    most = f"at most {money(given - c.lower_bound, 'up')}"
    if not exchanges:
        return f"No cheaper plan was found, so the given one stands; {most} can be saved."
    changed = counted(sum(len(exchange.removed) for exchange in exchanges), "duty")
    how = f"by {counted(len(exchanges), 'exchange')} of {changed}"
    return (
        f"Of the given plan's {money(given)}, at least {bound_text(given - c.rmlp_value)} can be saved, {how}; {most}."
    )


def terms_sentence(c: Certificate) -> str | None:
    """What the search kept to beyond the rules. That is why it may stop short of the bound."""
    if c.improvement is None or c.improvement.given_cost <= c.lower_bound:
        return None
    if c.improvement.safeguarded:
        return f"{_SAFEGUARDS} {_KNOWN_WAYS}"
    return _KNOWN_WAYS if c.instance.from_plan else None


def before_and_after(c: Certificate, improvement: Improvement) -> Table:
    instance = c.instance
    given = check(instance, without_stated_costs(improvement.given_plan(c.solution)))
    headings = [Heading("plan"), *(Heading(text, True) for text in ("duties", "paid h", "spread h", "splits"))]
    headings.append(Heading("longest gap", True, True))
    has_layovers = standing_time(instance) > 0
    if has_layovers:
        headings.append(Heading("bus alone", True, True))
    headings.append(Heading("cost", True))
    plans = {"before": given, "after": c.report}
    rows = [[name, *_figures(instance, report, has_layovers)] for name, report in plans.items()]
    before = counts_by_plain_name(instance.rules, schedule_of(instance, given).counts)
    after = counts_by_plain_name(instance.rules, c.schedule.counts)
    types = ", ".join(f"{name} {before.get(name, 0)} to {after.get(name, 0)}" for name in sorted({*before, *after}))
    caption = f"Cost is in {cost_unit(instance.rules)}, and a split has a gap of {LONG_GAP // 60} minutes or more."
    return Table("Before and after", headings, rows, f"By type: {types}. {caption}")


def _figures(instance: Instance, report: CheckReport, has_layovers: bool) -> list[str]:
    duties = [workload_of(instance, d.column.duty, d.evaluation) for d in report.duties if d.column.value]
    figures = [
        str(len(duties)),
        decimal_text(schedule_of(instance, report).hours("paid"), 1),
        decimal_text(Fraction(sum(duty.spread for duty in duties), 3600), 1),
        str(sum(duty.longest_gap >= LONG_GAP for duty in duties)),
        clock_text(max((duty.longest_gap for duty in duties), default=0)),
    ]
    if has_layovers:
        worked = (duty.column.duty for duty in report.duties if duty.column.value)
        figures.append(clock_text(unattended_time(instance, worked)))
    return [*figures, money(report.value or Fraction(0))]


def steps_table(improvement: Improvement) -> Table:
    """No rows where the whole saving takes only a few duties."""
    steps = [(f"change-{step.most_changed}", [step.exchange]) for step in improvement.steps]
    rows = [
        [
            str(sum(len(exchange.removed) for exchange in exchanges)),
            bound_text(sum((exchange.saving for exchange in exchanges), Fraction(0))),
            name,
        ]
        for name, exchanges in ([*steps, ("the new plan", list(improvement.exchanges))] if steps else [])
    ]
    headings = [Heading("duties changed", True), Heading("saving", True), Heading("plan")]
    caption = "Each row is a plan of its own, so you can stop at any. The smaller ones lie in folders of these names."
    return Table("The saving by duties changed", headings, rows, caption)


def exchanges_table(improvement: Improvement, most: int, most_named: int | None = None) -> Table:
    def named(columns: Sequence[Column]) -> str:
        is_many = most_named is not None and len(columns) > most_named
        return f"{len(columns)} duties" if is_many else ", ".join(column.id for column in columns)

    exchanges = improvement.exchanges
    rows = [
        [f"{number}*" if e.needs_others else str(number), bound_text(e.saving), named(e.removed), named(e.added)]
        for number, e in enumerate(exchanges[:most], 1)
    ]
    sentences = ["Each can be adopted alone."]
    if any(exchange.needs_others for exchange in exchanges[:most]):
        sentences.append("One with * may then be dearer under some contracts.")
    if len(exchanges) > most:
        sentences.append(f"These are the best {most} of {len(exchanges)}.")
    headings = [Heading("exchange", True), Heading("saving", True), Heading("duties out"), Heading("duties in")]
    return Table("Exchanges", headings, rows, " ".join(sentences))
