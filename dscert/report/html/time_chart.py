"""Some figures by date, with the dates of alarms."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from dscert.report.html.markup import Html, tag
from dscert.report.html.rounds_chart import round_ticks

_WIDTH, _HEIGHT = 540, 170
_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 530, 10, 146
_INSET = 8  # of the first and the last date from the axis' ends
_ALARM_WIDTH = 6


class Point(NamedTuple):
    date: datetime
    number: float
    text: str


def time_chart(
    label: str,
    span: tuple[datetime, datetime],
    lines: Mapping[str, Sequence[Point]],
    alarms: Sequence[tuple[datetime, str]],
    unit: str = "",
    shows_zero: bool = False,
) -> Html:
    """The keys of `lines` are classes of the style sheet."""
    first, last = span
    numbers = [point.number for points in lines.values() for point in points]
    if shows_zero or not numbers:
        numbers += [0, 0.1]
    ticks = round_ticks(min(numbers), max(numbers))

    def x(date: datetime) -> float:
        share = (date - first) / (last - first) if last > first else 0.5
        return round(_LEFT + _INSET + (_RIGHT - _LEFT - 2 * _INSET) * share, 1)

    def y(number: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (number - ticks[0]) / (ticks[-1] - ticks[0]), 1)

    def hint(date: datetime, text: str) -> Html:
        return tag("title", f"{date:%Y-%m-%d %H:%M}: {text}")

    marks = []
    for tick in ticks:
        marks.append(tag("line", x1=_LEFT, x2=_RIGHT, y1=y(tick), y2=y(tick)))
        marks.append(tag("text", f"{tick:.10g}{unit}", x=_LEFT - 8, y=y(tick) + 4, text_anchor="end"))
    shape = "%Y-%m-%d" if last - first > timedelta(days=1) else "%Y-%m-%d %H:%M"
    for date, anchor in {first: "start", last: "end" if last > first else "middle"}.items():
        marks.append(tag("text", date.strftime(shape), x=x(date), y=_HEIGHT - 6, text_anchor=anchor))
    for date, outcome in alarms:
        band = {"x": x(date) - _ALARM_WIDTH / 2, "y": _TOP, "width": _ALARM_WIDTH, "height": _BOTTOM - _TOP}
        marks.append(tag("rect", hint(date, outcome), **band, class_="alarm", opacity=0.3))
    for kind, points in lines.items():
        line = tag("polyline", points=" ".join(f"{x(date)},{y(number)}" for date, number, _ in points))
        dots = (tag("circle", hint(date, text), cx=x(date), cy=y(number), r=2.5) for date, number, text in points)
        marks.append(tag("g", line, dots, class_=kind))
    return tag("svg", marks, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", class_="chart", role="img", aria_label=label)
