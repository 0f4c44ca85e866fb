"""Duties against the clock: parts, pieces, credited breaks and violations."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dscert.files.rules.depots import plain_name
from dscert.legality import Evaluation
from dscert.legality.driving import driven
from dscert.legality.duty_breaks import breaks_of
from dscert.legality.limits import pieces_of
from dscert.legality.segments import segments_of, whole_day
from dscert.model import NO_BREAKS, TRIPPER, Duty, Element, Instance
from dscert.model.text import clock_text
from dscert.report.html.markup import Html, joined, legend, tag

_HOUR = 3600
_MOST_TICKS = 13
_MEANINGS = {
    "task": "task",
    "other-piece": "task of the next piece",
    "supplement": "supplement",
    "part": "waiting within a part",
    "mandatory": "mandatory break",
    "optional": "optional break",
    "rest": "break of the whole duty",
    "unpaid": "unpaid rest",
    "reset": "pause that resets a driving rule",
    "travel": "travel between parts",
    "spread": "gap between parts",
    "fault": "violation",
    "uncovered": "uncovered task",
    "twice": "task covered more than once",
    "tripper": "tripper",
}


class Bar(NamedTuple):
    label: str
    duty: Duty
    evaluation: Evaluation
    figure: str


class Faults(NamedTuple):
    """The tasks that are covered too seldom, and too often."""

    uncovered: Collection[str] = ()
    twice: Collection[str] = ()


_NO_FAULTS = Faults()


class _Shape(NamedTuple):
    kind: str
    start: int
    end: int
    hint: str = ""


@dataclass(frozen=True)
class _Clock:
    first: int
    step: int
    steps: int

    def share(self, seconds: int) -> str:
        return f"{100 * seconds / (self.step * self.steps):.2f}%"

    def draw(self, shape: _Shape) -> Html:
        place = f"left:{self.share(shape.start - self.first)};width:{self.share(shape.end - shape.start)}"
        hint = f"{clock_text(shape.start)}-{clock_text(shape.end)} {shape.hint}" if shape.hint else None
        return tag("i", class_=shape.kind, style=place, title=hint)


def gantt(
    instance: Instance, bars: Sequence[Bar], figure_heading: str, faults: Faults = _NO_FAULTS, title: str = ""
) -> Html:
    """One with a `title` is one of several, and has no legend."""
    clock = _clock(instance)
    times = (clock.first + number * clock.step for number in range(clock.steps))
    ticks = (tag("b", clock_text(time), style=f"left:{clock.share(time - clock.first)}") for time in times)
    rows = [_row(title or "duty", "type", tag("div", ticks, class_="ticks"), figure_heading, "row axis")]
    used = set[str]()

    def track(shapes: list[_Shape]) -> Html:
        used.update(shape.kind for shape in shapes)
        return tag("div", map(clock.draw, shapes), class_="track")

    blocks: dict[str, list[_Shape]] = {}
    uncovered = (instance.elements[name] for name in faults.uncovered)
    for element in sorted(uncovered, key=lambda element: (element.start, element.end, element.id)):
        blocks.setdefault(element.block, []).append(_element_shape("uncovered", element))
    rows += [
        _row("uncovered", block and f"block {block}", track(shapes), "", "row illegal")
        for block, shapes in blocks.items()
    ]
    for bar in bars:
        twice = [_element_shape("twice", instance.elements[name]) for name in bar.duty.elements if name in faults.twice]
        kind = "row illegal" if bar.evaluation.violations else "row"
        duty_type = TRIPPER if bar.duty.type == TRIPPER else plain_name(instance.rules.duty_types[bar.duty.type])
        rows.append(_row(bar.label, duty_type, track([*_shapes(instance, bar), *twice]), bar.figure, kind))
        rows += [tag("p", str(violation), class_="violation") for violation in bar.evaluation.nearest_violations]
    return joined(
        None if title else legend({kind: meaning for kind, meaning in _MEANINGS.items() if kind in used}),
        tag("div", rows, class_="gantt", style=f"--step:calc(100% / {clock.steps})", tabindex=0),
    )


def _clock(instance: Instance) -> _Clock:
    elements, duty_types = instance.elements.values(), instance.rules.duty_types.values()
    earliest = min(element.start for element in elements) - max(duty_type.report for duty_type in duty_types)
    latest = max(element.end for element in elements) + max(duty_type.clear for duty_type in duty_types)
    first = earliest // _HOUR * _HOUR
    length = max(1, latest - first)
    step = -(-length // (_HOUR * _MOST_TICKS)) * _HOUR
    return _Clock(first, step, -(-length // step))


def _row(label: str, duty_type: str, track: Html, figure: str, kind: str) -> Html:
    names = (tag("span", label, title=label), tag("span", duty_type, title=duty_type))
    return tag("div", names, track, tag("span", figure, class_="number"), class_=kind)


def _shapes(instance: Instance, bar: Bar) -> Iterator[_Shape]:
    """From the bottom layer up."""
    duty, elements = bar.duty, instance.elements
    if duty.type == TRIPPER:
        yield from (_element_shape("tripper", elements[name]) for name in duty.elements)
        return
    # The elements of an illegal duty need not be in order.
    spans = [(min(elements[n].start for n in part), max(elements[n].end for n in part)) for part in duty.parts]
    if len(spans) > 1:
        yield _Shape("spread", min(start for start, _ in spans), max(end for _, end in spans))
    faulty = {violation.part for violation in bar.evaluation.violations}
    for index, (part, span) in enumerate(zip(duty.parts, spans, strict=True)):
        rule = bar.evaluation.parts[index].rule if bar.evaluation.legal else NO_BREAKS.name
        of_rule = "" if rule == NO_BREAKS.name else f", break rule {rule}"
        yield _Shape("part", *span, f"part {index + 1}{of_rule}")
        if index in faulty or None in faulty:
            yield _Shape("fault", *span)
        for number, piece in enumerate(pieces_of(instance, part)):
            shade = "other-piece" if number % 2 else "task"
            yield from (
                _element_shape(shade if elements[n].kind == "task" else "supplement", elements[n]) for n in piece
            )
    for crediting in bar.evaluation.parts:
        for start, end, is_mandatory in crediting.credits:
            kind = "mandatory" if is_mandatory else "optional"
            yield _Shape(kind, start, end, f"{_MEANINGS[kind]} ({crediting.rule})")
    yield from _of_whole_duty(instance, bar)


def _of_whole_duty(instance: Instance, bar: Bar) -> Iterator[_Shape]:
    """Breaks and resets involve no choice of credit, so an illegal duty shows them too."""
    duty_type, parts = instance.rules.duty_types[bar.duty.type], [segments_of(instance, p) for p in bar.duty.parts]
    day = whole_day(instance, bar.duty, parts)
    if duty_type.report:
        yield _Shape("supplement", day[0].start - duty_type.report, day[0].start, "report")
    if duty_type.clear:
        yield _Shape("supplement", day[-1].end, day[-1].end + duty_type.clear, "clear")
    for segment in day:
        if segment.is_between_parts and segment.work:
            yield _Shape("travel", segment.resting.start - segment.work, segment.resting.start, _MEANINGS["travel"])
    breaks = {span: rule.name for rule in duty_type.duty_breaks for span in breaks_of(day, rule).spans}
    yield from (_Shape("rest", *span, f"{_MEANINGS['rest']} ({name})") for span, name in breaks.items())
    yield from (_Shape("unpaid", *span, _MEANINGS["unpaid"]) for span in bar.evaluation.unpaid)
    scopes = [(day, rule) for rule in duty_type.driving_rules]
    of_parts = {rule.name: rule.driving_rules for rule in duty_type.break_rules}
    for segments, crediting in zip(parts, bar.evaluation.parts, strict=False):
        scopes += [(segments, rule) for rule in of_parts.get(crediting.rule, ())]
    for segments, rule in scopes:
        yield from (_Shape("reset", *span, f"resets {rule.name}") for span in driven(segments, rule).resets)


def _element_shape(kind: str, element: Element) -> _Shape:
    places = f", {element.origin} to {element.destination}" if element.origin and element.destination else ""
    block = f", block {element.block}" if element.block else ""
    return _Shape(kind, element.start, element.end, f"{element.id}{block}{places}")
