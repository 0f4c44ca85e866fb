"""A certificate back from JSON. Only its shape is checked here: whether it is true is for `verify` to say."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, get_args

from dscert.certificate.claims import (
    AssumedWay,
    Certificate,
    DearDuty,
    DepotResult,
    Exchange,
    Improvement,
    PricedDuty,
    RelaxationResult,
    Round,
    Savings,
    Step,
)
from dscert.certificate.fields import Fields
from dscert.certificate.tree import parse_leaf
from dscert.certificate.writing import FORMAT
from dscert.legality.check import Waiver
from dscert.model import Column, Instance, Solution
from dscert.options import CpSatOrder, EngineName, Level, Options, Presolve, Prove
from dscert.runtime.effort import Effort


@dataclass(frozen=True)
class StoredCertificate:
    """A certificate, and what its file states of the things that a `Certificate` works out for itself."""

    certificate: Certificate
    name: str
    status: str
    is_plan: bool
    fitted_rules: bool
    gap: Fraction | None
    within_max_gap: bool | None
    instance_hash: str
    solution_hash: str
    build: str | None  # None before version 0.3
    schedule: object  # as JSON has it, unchecked; None if the file states none
    disagreements: tuple[str, ...]


def parse_certificate(text: str, instance: Instance, file: str = "certificate") -> StoredCertificate:
    top = Fields.parse(text, file)
    if top.get("format", int) != FORMAT:
        top.reject("format", f"is {top.get('format', int)}, but this version of dscert reads format {FORMAT}")
    solution = _solution(top.child("solution"))
    certificate = Certificate(
        instance=instance,
        solution=solution,
        options=_options(top.child("options")),
        tightened=top.get("tightened", bool),
        duals=top.child("duals").duals(),
        witness=_witness(top),
        relaxations=tuple(map(_relaxation, top.children("relaxations"))),
        savings=_savings(top.child("savings"), solution),
        notes=top.texts("notes"),
        waivers=tuple(map(_waiver, top.children("waived"))) if "waived" in top else (),
        improvement=_improvement(top.optional_child("improvement")) if "improvement" in top else None,
        link_warnings=top.texts("link_warnings") if "link_warnings" in top else (),
        assumed_ways=tuple(map(_assumed_way, top.children("assumed_ways"))) if "assumed_ways" in top else (),
        depots=tuple(map(_depot, top.children("depots"))) if "depots" in top else (),
        **_bound(top),
    )
    versions = top.child("versions")
    return StoredCertificate(
        certificate,
        name=top.get("name", str),
        status=top.choice("status", ("complete", "stopped")),
        is_plan=top.get("is_plan", bool),
        fitted_rules=_is_set(top, "fitted_rules"),
        gap=top.optional_figure("gap"),
        within_max_gap=top.optional("within_max_gap", bool),
        instance_hash=top.child("sha256").get("instance", str),
        solution_hash=top.child("sha256").get("solution", str),
        build=versions.get("build", str) if "build" in versions else None,
        schedule=top.unchecked("schedule"),
        disagreements=tuple(top.disagreements),
    )


def _bound(fields: Fields) -> dict[str, Any]:
    """What the whole and each depot state alike."""
    amounts = ("rmlp_value", "fixed_cost", "dual_value", "rcsp_lower_bound", "lower_bound", "gap_at_least")
    return {
        "stopped_by": fields.optional("stopped_by", str),
        **{key: fields.figure(key) for key in amounts},
        **{key: fields.optional_figure(key) for key in ("delta", "duty_cap", "least_reduced_cost")},
        "rounds": tuple(map(_round, fields.children("rounds"))),
        "seconds": _seconds(fields),
        "reduced_cost_proved_by": _engines(fields, "reduced_cost_proved_by"),
        "cost_grid": fields.optional_figure("cost_grid") if "cost_grid" in fields else None,
        "leaves": tuple(map(parse_leaf, fields.children("leaves"))) if "leaves" in fields else (),
    }


def _depot(fields: Fields) -> DepotResult:
    name, types = fields.get("name", str), fields.texts("duty_types")
    depot = DepotResult(name, types, fields.figure("duties"), fields.optional_figure("given_cost"), **_bound(fields))
    if fields.choice("status", ("complete", "stopped")) != depot.status:
        fields.disagreements.append(f"at {name}, status and stopped_by contradict each other")
    if fields.optional_figure("gap") != depot.gap:
        fields.disagreements.append(f"at {name}, gap does not follow from rmlp_value and lower_bound")
    return depot


def _seconds(fields: Fields) -> float:
    return float(fields.number("seconds") or 0)


def _engines(fields: Fields, key: str) -> tuple[EngineName, ...]:
    names = fields.texts(key) if key in fields else ()
    engines = tuple(engine for engine in get_args(EngineName) if engine in names)
    if len(engines) != len(names):
        fields.reject(key, "may list only cpsat and labels, each once")
    return engines


def _priced_duty(fields: Fields) -> PricedDuty:
    return PricedDuty(fields.duty(), fields.figure("cost"), fields.figure("gain"))


def _witness(holder: Fields) -> PricedDuty | None:
    fields = holder.optional_child("witness")
    return _priced_duty(fields) if fields else None


def _waiver(fields: Fields) -> Waiver:
    return Waiver(fields.get("duty", str), fields.figure("cost"), fields.texts("rules"))


def _column(fields: Fields) -> Column:
    name, is_fixed = fields.get("duty", str), fields.get("fixed", bool)
    is_waived = _is_set(fields, "waived")
    if is_waived and not is_fixed:
        fields.disagreements.append(f"duty {name} is waived, but not fixed")
    cost = fields.optional_figure("stated_cost")
    return Column(name, fields.duty(), fields.figure("value"), is_fixed, cost, is_waived)


def _solution(fields: Fields) -> Solution:
    columns = tuple(map(_column, fields.children("duties")))
    given = fields.optional_child("given_duals")
    return Solution(columns, given.duals() if given else None)


def _improvement(fields: Fields | None) -> Improvement | None:
    def exchange(item: Fields) -> Exchange:
        removed, added = (tuple(map(_column, item.children(side))) for side in ("out", "in"))
        return Exchange(removed, added, item.figure("saving"), _is_set(item, "needs_others"))

    if fields is None:
        return None
    steps = fields.children("steps") if "steps" in fields else ()
    return Improvement(
        fields.figure("given_cost"),
        tuple(map(exchange, fields.children("exchanges"))),
        tuple(Step(item.get("most_changed", int), exchange(item)) for item in steps),
        _is_set(fields, "safeguarded"),
    )


def _is_set(fields: Fields, key: str) -> bool:
    """Older certificates lack some switches."""
    return key in fields and fields.get(key, bool)


def _assumed_way(fields: Fields) -> AssumedWay:
    origin, destination, depot = (fields.get(key, str) for key in ("from", "to", "depot"))
    return AssumedWay(origin, destination, depot, float(fields.number("uses") or 0))


def _options(fields: Fields) -> Options:
    time_limit = fields.number("time_limit")
    return Options(
        engine=fields.choice("engine", get_args(EngineName)),
        presolve=fields.choice("presolve", get_args(Presolve)),
        relaxation=fields.choice("relaxation", get_args(Level)),
        branching=fields.choice("branching", get_args(CpSatOrder)),
        tighten=fields.get("tighten", bool),
        time_limit=None if time_limit is None else float(time_limit),
        max_gap=fields.optional_figure("max_gap"),
        jobs=fields.optional("jobs", int),
        memory_limit=fields.get("memory_limit", int),
        suggest=fields.get("suggest", int),
        prove=fields.choice("prove", get_args(Prove)) if "prove" in fields else "lp",
    )


def _relaxation(fields: Fields) -> RelaxationResult:
    cuts = fields.child("cuts")
    effort = Effort(
        nodes_before=fields.optional("nodes_before", int),
        nodes_after=fields.optional("nodes_after", int),
        arcs_before=fields.optional("arcs_before", int),
        arcs_after=fields.optional("arcs_after", int),
        labels=fields.get("labels", int),
        solver_calls=fields.get("solver_calls", int),
        cuts=Counter({family: cuts.get(family, int) for family in cuts.names()}),
        seconds=_seconds(fields),
    )
    return RelaxationResult(
        duty_type=fields.get("duty_type", str),
        break_rules=fields.texts("break_rules"),
        parts=fields.optional("part_count", int),
        delta=fields.optional_figure("delta"),
        complete=fields.get("complete", bool),
        witness=_witness(fields),
        effort=effort,
        proved_by=_engines(fields, "proved_by"),
    )


def _round(fields: Fields) -> Round:
    value, delta, bound = fields.figure("value"), fields.optional_figure("delta"), fields.figure("bound")
    return Round(value, delta, bound, fields.get("duties", int), _seconds(fields))


def _by_row(fields: Fields, key: str, figure: str) -> dict[str, Fraction]:
    items = fields.children(key)
    amounts = {item.get("row", str): item.figure(figure) for item in items}
    if len(amounts) < len(items):
        fields.disagreements.append(f"savings.{key} lists a row twice")
    return amounts


def _savings(fields: Fields, solution: Solution) -> Savings:
    columns = {column.id: column for column in solution.columns}
    dearest = []
    for dear in fields.children("dearest"):
        if (name := dear.get("duty", str)) in columns:
            dearest.append(DearDuty(columns[name], dear.figure("cost"), dear.figure("excess")))
        else:
            fields.disagreements.append(f"savings.dearest names the duty {name}, which the solution lacks")
    return Savings(
        dearest=tuple(dearest),
        slack=_by_row(fields, "slack", "cost"),
        suggestions=tuple(map(_priced_duty, fields.children("suggestions"))),
        base_prices=_by_row(fields, "base_prices", "price"),
    )
