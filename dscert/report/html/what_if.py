"""The answer of `what-if` as a page, with a chart of the limits."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from dscert.report import what_if
from dscert.report.html.markup import Html, grid, joined, legend, page, section, table_section, tag
from dscert.report.text import money
from dscert.whatif.answers import Answer, Case

_WIDTH, _ROW, _BAR = 1000, 22, 10
_LEFT, _RIGHT = 430, 970
_BASELINE = 4  # from the middle of a row down to that of its text


def answer_page(answer: Answer) -> str:
    name = answer.instance.rules.name
    is_whole = not answer.stopped_by and all(case.is_decided for case in answer.cases)
    sentences = filter(None, (what_if.headline(answer), what_if.stopped_sentence(answer)))
    verdict = tag("div", (tag("p", text) for text in sentences), class_=f"verdict {'good' if is_whole else 'unsure'}")
    notes = (tag("p", note, class_="note") for note in what_if.all_notes(answer))
    body = _each_limit(answer) if answer.is_over_each_limit else _one_case(answer)
    return page(f"{name}: what if", tag("header", tag("h1", name)), verdict, notes, body)


def _one_case(answer: Answer) -> Iterator[Html]:
    yield table_section(what_if.sides_table(answer))
    yield from (tag("p", line.strip()) for line in what_if.breach_lines(answer.cases[0], None))


def _each_limit(answer: Answer) -> Iterator[Html]:
    if telling := what_if.telling_cases(answer):
        yield section("What each limit costs", _chart(telling), caption=what_if.present_sentence(answer) or "")
    if answer.cases:
        table = what_if.steps_table(answer, answer.cases, with_chart=False)
        yield section(table.title, grid(table), caption=table.caption)


def _chart(cases: Sequence[Case]) -> Html:
    """A bar for each range. One that lacks an end runs to the edge."""
    amounts = [Fraction(0), *(end for case in cases for end in (case.least, case.most) if end is not None)]
    low, high = min(amounts), max(amounts)
    bottom = _ROW * len(cases)

    def x(amount: Fraction) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * float((amount - low) / (high - low or 1)), 1)

    zero = x(Fraction(0))
    marks = [tag("line", x1=zero, x2=zero, y1=0, y2=bottom)]
    for tick in sorted({low, Fraction(0), high}):
        marks.append(tag("text", money(tick), x=x(tick), y=bottom + _ROW - _BASELINE, text_anchor="middle"))
    for number, case in enumerate(cases):
        middle = _ROW * number + _ROW // 2
        marks.append(tag("text", f"{case.changes[0].key}: {what_if.step_text(case)}", x=0, y=middle + _BASELINE))
        if case.no_plan or (case.least is None and case.most is None):
            words = "no legal plan" if case.no_plan else "unknown"
            marks.append(tag("text", words, x=zero + _BASELINE, y=middle + _BASELINE))
            continue
        left = _LEFT if case.least is None else x(case.least)
        right = _WIDTH if case.most is None else x(case.most)
        width = round(max(1, right - left), 1)
        marks.append(tag("rect", x=left, y=middle - _BAR // 2, width=width, height=_BAR, class_="bound", opacity=0.5))
        if case.estimate is not None:
            marks.append(tag("circle", cx=x(case.estimate), cy=middle, r=_BAR // 2, class_="value"))
    label = "The proven range and the estimate of each step"
    chart = tag("svg", marks, viewBox=f"0 0 {_WIDTH} {bottom + _ROW}", class_="chart", role="img", aria_label=label)
    return joined(legend({"bound": "proven range", "value": "estimate"}), chart)
