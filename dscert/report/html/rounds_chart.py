"""The master's value and the best bound so far, round by round."""

import math
from collections.abc import Sequence
from itertools import accumulate
from statistics import median

from dscert.certificate.claims import Round
from dscert.report.html.markup import Html, joined, legend, tag
from dscert.report.text import bound_text, money

_WIDTH, _HEIGHT = 1000, 260
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 985, 12, 232


def rounds_chart(rounds: Sequence[Round]) -> Html:
    values = [r.value for r in rounds]
    bounds = list(accumulate((r.bound for r in rounds), max))
    # The first rounds can be far off. They run out of the frame, so that the rest can be told apart.
    reach = max(4 * median(v - b for v, b in zip(values, bounds, strict=True)), values[-1] / 20)
    ticks = round_ticks(float(max(bounds[0], bounds[-1] - reach)), float(min(max(values), values[-1] + reach)))

    def x(index: int) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (index + 0.5) / len(rounds), 1)

    def y(amount: float) -> float:
        share = (amount - ticks[0]) / (ticks[-1] - ticks[0])
        return round(_BOTTOM - (_BOTTOM - _TOP) * min(50, max(-50, share)), 1)

    axes = []
    for tick in ticks:
        axes.append(tag("line", x1=_LEFT, x2=_RIGHT, y1=y(tick), y2=y(tick)))
        axes.append(tag("text", f"{tick:.10g}", x=_LEFT - 8, y=y(tick) + 4, text_anchor="end"))
    for index in range(0, len(rounds), -(-len(rounds) // 16)):
        axes.append(tag("text", str(index + 1), x=x(index), y=_HEIGHT - 8, text_anchor="middle"))
    lines = []
    for kind, amounts, show in (("value", values, money), ("bound", bounds, bound_text)):
        points = [(x(i), y(float(amount)), f"round {i + 1}: {show(amount)}") for i, amount in enumerate(amounts)]
        dots = (tag("circle", tag("title", hint), cx=cx, cy=cy, r=3) for cx, cy, hint in points)
        lines.append(
            tag("g", tag("polyline", points=" ".join(f"{cx},{cy}" for cx, cy, _ in points)), dots, class_=kind)
        )
    frame = tag("svg", lines, width=_WIDTH, height=_BOTTOM + 5)
    label = "Value and bound by round"
    chart = tag("svg", axes, frame, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", class_="chart", role="img", aria_label=label)
    return joined(legend({"value": "value of the master problem", "bound": "best bound so far"}), chart)


def round_ticks(one_end: float, other_end: float) -> list[float]:
    """Round numbers that enclose both ends."""
    low, high = sorted((one_end, other_end))
    rough = max(high - low, abs(high) / 1000, 1e-6) / 5
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= rough)
    first = math.floor(low / step)
    return [number * step for number in range(first, max(first + 1, math.ceil(high / step)) + 1)]
