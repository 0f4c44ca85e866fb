"""The answer of `what-if`, as a sentence and as tables. Each end of a range is rounded outward."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from dscert.files.problems import some_of
from dscert.files.rules.document import value_text
from dscert.model.text import counted
from dscert.report.tables import Heading, Table
from dscert.report.terminal import Terminal
from dscert.report.text import bound_text, money, percent
from dscert.whatif.answers import Answer, Case, Change, Enclosure

_MOST_BREACHES = 8
_HALF_A_CHART = 10  # letters on either side of 0


def show_answer(terminal: Terminal, answer: Answer, verbose: bool) -> None:
    terminal.heading(answer.instance)
    terminal.line(headline(answer), "bold")
    terminal.lines([stopped_sentence(answer)], "yellow")
    terminal.line()
    if answer.is_over_each_limit:
        if shown := answer.cases if verbose else telling_cases(answer):
            terminal.table(steps_table(answer, shown, with_chart=True), is_bare=True)
        terminal.lines([*(() if verbose else others_sentences(answer)), present_sentence(answer)])
    else:
        terminal.table(sides_table(answer), is_bare=True)
        terminal.line()
        terminal.lines(breach_lines(answer.cases[0], None if verbose else _MOST_BREACHES))
    terminal.lines(f"Note: {note}" for note in all_notes(answer))


def headline(answer: Answer) -> str:
    """One sentence: that of the only case, or that of the step which moves the cost most."""
    if not answer.is_over_each_limit:
        return sentence(answer, answer.cases[0])
    if not answer.cases:
        return "The rules state no limit to ease or tighten."
    if telling := [case for case in telling_cases(answer) if case.estimate or case.no_plan]:
        return sentence(answer, max(telling, key=lambda case: abs(case.estimate or Fraction(0))))
    if answer.present.cost is None:
        return "No plan was found under the present rules, so the cost of no step is known."
    if all(case.is_decided for case in answer.cases):
        return "No single step of a limit is seen to change the cost of the best plan."
    return "Some steps are still open, and none of the others is seen to change the cost of the best plan."


def sentence(answer: Answer, case: Case) -> str:
    if answer.other_rules is None:
        opening = f"With {' and '.join(map(_change_text, case.changes))}"
    else:
        opening = f"Under the rules of {answer.other_rules}"
    if case.no_plan:
        return f"{opening}, no legal plan exists."
    if case.least is None and case.most is None:
        return f"{opening}, the cost of the best plan is unknown: {_why_open(answer, case)}."
    claim = f"{opening}, the best plan costs {_range_text(case.least, case.most, answer.cost_unit)}"
    if case.least is None or case.most is None:
        return f"{claim}; {_why_open(answer, case)}, so the other end is unknown."
    largest = max(abs(case.least), abs(case.most))
    if answer.cost_unit is None:
        return f"{claim}, if both count cost in the same unit."
    if not largest or not answer.present.lower_bound:
        return f"{claim}."
    limit = "" if case.least == case.most else "up to "
    return f"{claim} ({limit}{percent(largest / answer.present.lower_bound)})."


def _change_text(change: Change) -> str:
    if change.after is None:
        return f"no {change.key}"
    instead = "" if change.before is None else f" instead of {_plain_text(change.before)}"
    return f"{change.key} at {_plain_text(change.after)}{instead}"


def _plain_text(value: object) -> str:
    return value if isinstance(value, str) else value_text(value)


def _range_text(least: Fraction | None, most: Fraction | None, unit: str | None) -> str:
    def number(amount: Fraction, is_least: bool) -> str:
        return money(amount, "down" if is_least else "up").removeprefix("-")

    def worded(amount: Fraction, is_least: bool, is_saving: bool) -> str:
        return " ".join(filter(None, (number(amount, is_least), unit, "less" if is_saving else "more")))

    if least is None:
        assert most is not None
        return f"at {'least' if most < 0 else 'most'} {worded(most, False, most < 0)}" if most else "no more"
    if most is None:
        return f"at {'most' if least < 0 else 'least'} {worded(least, True, least < 0)}" if least else "no less"
    if least == most == 0:
        return "exactly the same"
    if least == most and number(least, True) == number(most, False):
        return f"exactly {worded(most, False, most < 0)}"
    if least >= 0:
        return f"from {number(least, True)} to {worded(most, False, False)}"
    if most <= 0:
        return f"from {number(most, False)} to {worded(least, True, True)}"
    return f"from {worded(least, True, True)} to {number(most, False)} more"


def _why_open(answer: Answer, case: Case) -> str:
    if answer.present.cost is None:
        return "no plan was found under the present rules"
    if case.changed.cost is None:
        return "no plan was found under the changed rules"
    return "the run was stopped before it had a bound"


def stopped_sentence(answer: Answer) -> str | None:
    return answer.stopped_by and f"Stopped ({answer.stopped_by}). What is said is proven; a longer run may say more."


def sides_table(answer: Answer) -> Table:
    def row(name: str, side: Enclosure) -> list[str]:
        bound = "-" if side.lower_bound is None else bound_text(side.lower_bound)
        return [name, bound, "none" if side.cost is None else money(side.cost), str(side.duties or "-")]

    figures = (Heading(text, is_number=True) for text in ("no plan costs less than", "best plan found", "its duties"))
    rows = [row("present", answer.present), row("changed", answer.cases[0].changed)]
    return Table("What the ends rest on", [Heading("rules"), *figures], rows)


def breach_lines(case: Case, most: int | None) -> Iterator[str]:
    if case.no_plan:
        yield case.no_plan
    if case.breaches:
        yield f"The changed rules forbid {counted(len(case.breaches), 'duty')} of the given plan:"
    for breach in case.breaches[:most]:
        yield f"  {breach.duty}: {'; '.join(breach.reasons)}"
    if most is not None and (others := [breach.duty for breach in case.breaches[most:]]):
        yield f"  and {some_of(others, most)}; --verbose has them all"
    yield from (f"In the given plan, {broken}." for broken in case.broken_constraints)


def all_notes(answer: Answer) -> list[str]:
    return list(dict.fromkeys([*(note for case in answer.cases for note in case.notes), *answer.notes]))


def telling_cases(answer: Answer) -> list[Case]:
    """Those that move the cost, that leave no plan, or that lack one end."""
    return [case for case in answer.cases if not _is_idle(case) and not _is_unknown(case)]


def _is_idle(case: Case) -> bool:
    """An estimate lies within its range, so that of an idle case holds 0."""
    return case.is_decided and case.estimate == 0


def _is_unknown(case: Case) -> bool:
    return not case.no_plan and case.least is None and case.most is None


def steps_table(answer: Answer, cases: Sequence[Case], with_chart: bool) -> Table:
    longest = max(abs(case.estimate or Fraction(0)) for case in cases)
    headings = [Heading("limit"), Heading("step"), *(Heading(text, True) for text in ("least", "most", "estimate"))]
    rows = [[case.changes[0].key, step_text(case), *_figures(case)] for case in cases]
    if with_chart:
        headings.append(Heading("saves".rjust(_HALF_A_CHART) + "|costs", is_number=False, is_detail=True))
        rows = [[*row, _bar(case.estimate, longest)] for row, case in zip(rows, cases, strict=True)]
    unit = f", in {answer.cost_unit}" if answer.cost_unit else ""
    caption = (
        f"The best plan then costs from least to most more{unit}; below 0 it is a saving. "
        "The estimate is how far the LP's optimum moves, and proves nothing."
    )
    return Table("Each limit, eased and tightened", headings, rows, caption)


def step_text(case: Case) -> str:
    [change] = case.changes
    return f"{_plain_text(change.before)} to {_plain_text(change.after)}"


def _figures(case: Case) -> list[str]:
    if case.no_plan:
        return ["no plan", "", ""]
    return [
        "?" if case.least is None else money(case.least, "down"),
        "?" if case.most is None else money(case.most, "up"),
        "" if case.estimate is None else money(round(case.estimate, 2)),
    ]


def _bar(estimate: Fraction | None, longest: Fraction) -> str:
    if not estimate:
        return "|".rjust(_HALF_A_CHART + 1)
    bar = "#" * round(_HALF_A_CHART * abs(estimate) / longest)
    return f"{bar:>{_HALF_A_CHART}}|" if estimate < 0 else f"{'':{_HALF_A_CHART}}|{bar}"


def others_sentences(answer: Answer) -> Iterator[str]:
    if idle := list(filter(_is_idle, answer.cases)):
        least = min(case.least or Fraction(0) for case in idle)
        most = max(case.most or Fraction(0) for case in idle)
        yield (
            f"The estimate is 0 for {counted(len(idle), 'step')}, which --verbose lists. "
            f"After any one of them the best plan costs {_range_text(least, most, answer.cost_unit)}."
        )
    if unknown := sum(map(_is_unknown, answer.cases)):
        yield f"Nothing is proven of {counted(unknown, 'step')}."


def present_sentence(answer: Answer) -> str | None:
    present = answer.present
    if present.lower_bound is None or present.cost is None:
        return None
    if present.lower_bound == present.cost:
        return f"Under the present rules the best plan costs {money(present.cost)}."
    return (
        f"Under the present rules the best plan costs from {bound_text(present.lower_bound)} to "
        f"{money(present.cost, 'up')}, and that gap is part of each range."
    )
