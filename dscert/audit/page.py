"""An audit as one page: the summary, each instance's history, and its report."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from dscert.audit.entry import Entry, Summary
from dscert.audit.history import read_history, trends
from dscert.audit.summaries import date_text, first_messages, headline, summary_table
from dscert.report.html.markup import Child, Html, grid, legend, page, section, tag
from dscert.report.html.pages import verdict_box
from dscert.report.html.time_chart import Point, time_chart
from dscert.report.tables import Heading, Table
from dscert.report.text import bound_text, money, percent

if TYPE_CHECKING:
    import pandas as pd

_MOST_AUDITS = 400  # in a chart: a good year of nights
_LEGEND = {"value": "cost", "bound": "bound", "gap": "gap", "alarm": "alarm"}


def as_html(summary: Summary) -> str:
    """The history must hold this audit already."""
    entries, table = summary.entries, summary_table(summary)
    *of_entries, total = table.rows
    rows = [
        [tag("a", name, href=f"#instance-{number}"), _coloured(entry, outcome), *rest]
        for number, (entry, (name, outcome, *rest)) in enumerate(zip(entries, of_entries, strict=True))
    ]
    rows.append([tag("b", cell) for cell in total])
    moods = {_mood(entry) for entry in entries}
    return page(
        "dscert audit",
        tag("header", tag("h1", "Audit"), tag("p", date_text(summary))),
        verdict_box(next((mood for mood in ("bad", "unsure") if mood in moods), "good"), headline(entries)),
        grid(replace(table, rows=rows)),
        tag("p", table.caption, class_="caption") if table.caption else None,
        _history_section(summary),
        (_article(number, entry) for number, entry in enumerate(entries)),
    )


def _mood(entry: Entry) -> str:
    if entry.outcome == "ok":
        return "unsure" if entry.status == "stopped" or entry.caveats else "good"
    return "unsure" if entry.outcome in ("undecided", "interrupted") else "bad"


def _coloured(entry: Entry, text: str) -> Html:
    return tag("span", text, class_=f"outcome {_mood(entry)}")


def _article(number: int, entry: Entry) -> Html:
    is_explained = entry.html is not None and entry.outcome in ("ok", "illegal") and not entry.remarks
    fault = None if is_explained else verdict_box(_mood(entry), entry.outcome.capitalize(), first_messages(entry))
    heading = tag("header", tag("h1", entry.name), _coloured(entry, entry.outcome))
    return tag("article", heading, fault, entry.html, id=f"instance-{number}")


def _history_section(summary: Summary) -> Html:
    history = read_history(summary.folder)
    history = history[history["name"].isin([entry.name for entry in summary.entries])]
    history = history.assign(date=history["date"].dt.tz_convert(summary.date.tzinfo))
    charts = [(tag("h3", name), _charts(rows.tail(_MOST_AUDITS))) for name, rows in history.groupby("name")]
    return section("Cost and gap over time", grid(_trends_table(trends(history))), legend(_LEGEND), charts)


def _text(number: float, show: Callable[[Fraction], str]) -> str:
    """By its digits, which were rounded to the safe side."""
    return "-" if math.isnan(number) else show(Fraction(str(number)))


def _trends_table(by_name: "pd.DataFrame") -> Table:
    rows = [
        [
            *(row.Index, f"{row.since:%Y-%m-%d}", str(row.audits), str(row.alarms)),
            *(_text(cost, money) for cost in (row.first_cost, row.latest_cost)),
            *(_text(gap, percent) for gap in (row.first_gap, row.latest_gap)),
        ]
        for row in by_name.itertuples()
    ]
    numbers = ("audits", "alarms", "first cost", "latest cost", "first gap", "latest gap")
    return Table("Trends", [Heading("instance"), Heading("since"), *(Heading(text, True) for text in numbers)], rows)


def _charts(rows: "pd.DataFrame") -> Child:
    def points(column: str, show: Callable[[Fraction], str], scale: int = 1) -> Iterator[Point]:
        for date, number in rows[["date", column]].dropna().itertuples(index=False):
            yield Point(date, scale * number, _text(number, show))

    alarms = list(rows.loc[rows["is_alarm"], ["date", "outcome"]].itertuples(index=False, name=None))
    span = rows["date"].min(), rows["date"].max()
    costs = {"bound": list(points("lower_bound", bound_text)), "value": list(points("rmlp_value", money))}
    gaps = {"gap": list(points("gap", percent, scale=100))}
    return tag(
        "div",
        time_chart("Cost and bound over time", span, costs, alarms),
        time_chart("Gap over time", span, gaps, alarms, unit="%", shows_zero=True),
        class_="trend",
    )
