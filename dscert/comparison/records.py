"""An outline to and from JSON, and from a certificate whose instance is not at hand."""

from collections.abc import Iterator
from fractions import Fraction

from dscert.certificate.fields import Fields
from dscert.certificate.figures import Json
from dscert.certificate.writing import FORMAT
from dscert.comparison.identity import with_fixed_duties
from dscert.comparison.outline import DutyOutline, Outline, Times
from dscert.model import TRIPPER

_AMOUNTS = ("cost", "bound", "bound_before_branching")
_SWITCHES = ("is_plan", "is_stopped", "has_fitted_rules", "has_links_in_doubt")
_LENGTHS = ("paid", "work", "driving")


def outline_json(outline: Outline) -> Json:
    duties = [
        duty._asdict()
        | {"value": str(duty.value), "cost": str(duty.cost), "times": duty.times and duty.times._asdict()}
        for duty in outline.duties
    ]
    return vars(outline) | {key: str(getattr(outline, key)) for key in _AMOUNTS} | {"duties": duties}


def parse_outline(fields: Fields) -> Outline:
    """Of one that was made with its instance at hand."""

    def duty(item: Fields) -> DutyOutline:
        stated = item.child("times")
        sign_on, sign_off, breaks = (stated.get(key, str) for key in ("sign_on", "sign_off", "breaks"))
        times = Times(sign_on, sign_off, breaks, *(stated.get(key, int) for key in _LENGTHS))
        name, duty_type = item.get("id", str), item.get("type", str)
        return DutyOutline(name, duty_type, item.exact("value"), item.exact("cost"), times, item.texts("tasks"))

    return Outline(
        **{key: fields.exact(key) for key in _AMOUNTS},  # type: ignore[arg-type]
        **{key: fields.get(key, bool) for key in _SWITCHES},  # type: ignore[arg-type]
        fixed=fields.get("fixed", int),
        cost_unit=fields.get("cost_unit", str),
        depots=fields.texts("depots"),
        problem=fields.get("problem", str),
        rules=fields.get("rules", str),
        ids_of=None,
        duties=tuple(map(duty, fields.children("duties"))),
    )


def outline_of_certificate(top: Fields) -> Outline:
    """Its claims are taken on trust. It knows its tasks by their ids alone."""
    if top.get("format", int) != FORMAT:
        top.reject("format", f"is {top.get('format', int)}, but this version of dscert reads format {FORMAT}")
    hash_of_instance = top.child("sha256").get("instance", str)
    fixed = [column.duty() for column in top.child("solution").children("duties") if column.get("fixed", bool)]
    outline = Outline(
        cost=top.figure("rmlp_value"),
        bound=top.figure("lower_bound"),
        bound_before_branching=top.figure("rcsp_lower_bound"),
        is_plan=top.get("is_plan", bool),
        is_stopped=top.choice("status", ("complete", "stopped")) == "stopped",
        has_fitted_rules=bool(top.unchecked("fitted_rules")),
        has_links_in_doubt=bool(top.unchecked("link_warnings")),
        fixed=len(fixed),
        cost_unit="",
        depots=(),
        problem=with_fixed_duties(hash_of_instance, fixed),
        rules=None,
        ids_of=hash_of_instance,
        duties=tuple(_stated_duties(top)),
    )
    if top.disagreements:
        top.reject("", f"contradicts itself: {top.disagreements[0]}")
    return outline


def _stated_duties(top: Fields) -> Iterator[DutyOutline]:
    priced = [*top.child("savings").children("dearest"), *(top.children("waived") if "waived" in top else ())]
    costs: dict[str, Fraction] = {item.get("duty", str): item.figure("cost") for item in priced}
    scheduled = top.child("schedule").children("duties") if top.unchecked("schedule") else []
    times = {item.get("duty", str): _stated_times(item) for item in scheduled}
    for column in top.child("solution").children("duties"):
        name, duty, value = column.get("duty", str), column.duty(), column.figure("value")
        if value and duty.type != TRIPPER:
            yield DutyOutline(name, duty.type, value, costs.get(name), times.get(name), tuple(duty.elements))


def _stated_times(item: Fields) -> Times:
    breaks = ", ".join(f"{rest.get('start', str)}-{rest.get('end', str)}" for rest in item.children("breaks"))
    lengths = (item.get(f"{key}_seconds", int) for key in _LENGTHS)
    return Times(item.get("sign_on", str), item.get("sign_off", str), breaks, *lengths)
