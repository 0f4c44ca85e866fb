"""Delta by duty type and break rule."""

from collections.abc import Sequence
from itertools import groupby

from dscert.certificate.claims import Certificate, RelaxationResult
from dscert.model.text import counted
from dscert.report.html.markup import Html, tag
from dscert.report.tables import delta_text

_ORANGE, _SATURATION, _LIGHTEST, _DARKEST = 20, 85, 96, 34  # of an HSL colour
_DARK_FROM = 0.8  # of the largest delta: from here on the text is white


def heat_map(certificate: Certificate) -> Html:
    """One grid for each duty type and number of parts: the last part's rule across, the earlier parts' rules down."""
    largest = max((float(result.delta or 0) for result in certificate.relaxations), default=0)
    by_parts = sorted(certificate.relaxations, key=lambda result: result.parts or 1)
    groups = groupby(by_parts, lambda result: (result.duty_type, result.parts))
    return tag("div", (_grid(list(results), largest) for _, results in groups), class_="heat")


def _grid(results: Sequence[RelaxationResult], largest: float) -> Html:
    duty_type, parts = results[0].duty_type, results[0].parts or 1
    cells = {(result.break_rules[:-1], result.break_rules[-1:]): result for result in results}
    rows, columns = (list(dict.fromkeys(key[side] for key in cells)) for side in (0, 1))
    corner = "earlier part \N{DOWNWARDS ARROW}  last part \N{RIGHTWARDS ARROW}" if any(rows) else ""
    head = tag("tr", tag("th", corner), (tag("th", column or "any rule") for column in columns))
    body = (tag("tr", tag("th", ", ".join(r)), (_cell(cells[r, c], largest) for c in columns)) for r in rows)
    return tag(
        "table", tag("caption", f"{duty_type}, {counted(parts, 'part')}" if parts > 1 else duty_type), head, body
    )


def _cell(result: RelaxationResult, largest: float) -> Html:
    heat = 1.0 if result.delta is None else float(result.delta) / largest if largest else 0.0
    saturation = _SATURATION if heat else 0
    lightness = _LIGHTEST - (_LIGHTEST - _DARKEST) * heat
    style = f"background:hsl({_ORANGE} {saturation}% {lightness:.0f}%)"
    if heat > _DARK_FROM:
        style += ";color:#fff"
    hint = str(result.witness.duty) if result.witness else None
    return tag("td", delta_text(result.delta, result.complete), style=style, title=hint)
