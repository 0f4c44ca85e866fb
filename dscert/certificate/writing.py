"""A certificate as JSON. `schema.json` and docs/certificate.md specify it."""

import platform
from collections.abc import Iterable
from importlib import metadata

from dscert.certificate.claims import (
    Certificate,
    DepotResult,
    Exchange,
    Improvement,
    PricedDuty,
    RelaxationResult,
    Round,
    Savings,
)
from dscert.certificate.content import instance_hash, solution_hash
from dscert.certificate.figures import Json, duty_json, figures, full_decimal, json_text
from dscert.certificate.tree import leaf_json
from dscert.legality.check import Waiver
from dscert.legality.schedule import DutyTimes, Schedule
from dscert.model import Column, Solution
from dscert.model.text import clock_text
from dscert.options import Options
from dscert.version import __version__, build

FORMAT = 1
_LIBRARIES = ("ortools", "highspy", "numba", "numpy")


def certificate_json(certificate: Certificate) -> str:
    return json_text(_document(certificate))


def _document(c: Certificate) -> Json:
    return {
        "format": FORMAT,
        "name": c.instance.rules.name,
        "status": c.status,
        "stopped_by": c.stopped_by,
        "is_plan": c.solution.is_plan,
        "fitted_rules": c.instance.rules.fitted,
        "link_warnings": list(c.link_warnings),
        "waived": waivers_json(c.waivers),
        **figures(rmlp_value=c.rmlp_value, lower_bound=c.lower_bound, gap=c.gap),
        "within_max_gap": c.within_max_gap,
        **figures(dual_value=c.dual_value, delta=c.delta, rcsp_lower_bound=c.rcsp_lower_bound),
        **figures(fixed_cost=c.fixed_cost, duty_cap=c.duty_cap, least_reduced_cost=c.least_reduced_cost),
        "reduced_cost_proved_by": list(c.reduced_cost_proved_by),
        "witness": c.witness and _priced_duty(c.witness),
        "relaxations": [_relaxation(result) for result in c.relaxations],
        "schedule": schedule_json(c.schedule),
        "savings": _savings(c.savings),
        "improvement": c.improvement and _improvement(c.improvement),
        "assumed_ways": [
            {"from": way.origin, "to": way.destination, "depot": way.depot, "uses": way.uses} for way in c.assumed_ways
        ],
        "tightened": c.tightened,
        "rounds": list(map(_round, c.rounds)),
        **figures(gap_at_least=c.gap_at_least),
        "notes": list(c.notes),
        "seconds": round(c.seconds, 3),
        "options": _options(c.options),
        "versions": {"dscert": __version__, "build": build(), "python": platform.python_version()}
        | {library: metadata.version(library) for library in _LIBRARIES},
        "sha256": {"instance": instance_hash(c.instance), "solution": solution_hash(c.solution)},
        "duals": {row: full_decimal(dual) for row, dual in c.duals.items()},
        "solution": _solution(c.solution),
        **figures(cost_grid=c.cost_grid),
        "leaves": [leaf_json(leaf) for leaf in c.leaves],
        "depots": list(map(_depot, c.depots)),
    }


def _depot(d: DepotResult) -> Json:
    return {
        "name": d.name,
        "status": d.status,
        "stopped_by": d.stopped_by,
        **figures(duties=d.duties, rmlp_value=d.rmlp_value, lower_bound=d.lower_bound, gap=d.gap),
        **figures(given_cost=d.given_cost, gap_at_least=d.gap_at_least),
        "seconds": round(d.seconds, 3),
        "duty_types": list(d.duty_types),
        **figures(dual_value=d.dual_value, delta=d.delta, rcsp_lower_bound=d.rcsp_lower_bound),
        **figures(fixed_cost=d.fixed_cost, duty_cap=d.duty_cap, least_reduced_cost=d.least_reduced_cost),
        "reduced_cost_proved_by": list(d.reduced_cost_proved_by),
        "rounds": list(map(_round, d.rounds)),
        **figures(cost_grid=d.cost_grid),
        "leaves": [leaf_json(leaf) for leaf in d.leaves],
    }


def _round(r: Round) -> Json:
    return figures(value=r.value, delta=r.delta, bound=r.bound) | {"duties": r.duties, "seconds": round(r.seconds, 3)}


def waivers_json(waivers: Iterable[Waiver]) -> list[Json]:
    return [{"duty": waiver.duty, "rules": list(waiver.rules)} | figures(cost=waiver.cost) for waiver in waivers]


def schedule_json(schedule: Schedule) -> Json:
    def duty(times: DutyTimes) -> Json:
        clocks = {"sign_on": clock_text(times.sign_on), "sign_off": clock_text(times.sign_off)}
        lengths = {f"{key}_seconds": getattr(times, key) for key in ("spread", "work", "driving", "paid")}
        breaks = [{"start": clock_text(start), "end": clock_text(end)} for start, end in times.breaks]
        return {"duty": times.column.id, **clocks, **lengths, "breaks": breaks}

    hours = {"paid_hours": schedule.hours("paid"), "working_hours": schedule.hours("work")}
    return {
        "types": [{"duty_type": name} | figures(duties=count) for name, count in schedule.counts.items()],
        **figures(**hours, driving_hours=schedule.hours("driving"), paid_over_driving=schedule.paid_over_driving),
        "cost": figures(**{str(kind): amount for kind, amount in schedule.costs.items()}),
        "duties": list(map(duty, schedule.duties)),
    }


def _priced_duty(priced: PricedDuty) -> Json:
    return duty_json(priced.duty) | figures(cost=priced.cost, gain=priced.gain)


def _relaxation(result: RelaxationResult) -> Json:
    effort = result.effort
    return {
        "duty_type": result.duty_type,
        "break_rules": list(result.break_rules),
        "part_count": result.parts,
        **figures(delta=result.delta),
        "complete": result.complete,
        "proved_by": list(result.proved_by),
        "nodes_before": effort.nodes_before,
        "nodes_after": effort.nodes_after,
        "arcs_before": effort.arcs_before,
        "arcs_after": effort.arcs_after,
        "labels": effort.labels,
        "solver_calls": effort.solver_calls,
        "cuts": dict(sorted(effort.cuts.items())),
        "seconds": round(effort.seconds, 3),
        "witness": result.witness and _priced_duty(result.witness),
    }


def _savings(savings: Savings) -> Json:
    return {
        "dearest": [{"duty": dear.column.id} | figures(cost=dear.cost, excess=dear.excess) for dear in savings.dearest],
        "slack": [{"row": row} | figures(cost=cost) for row, cost in savings.slack.items()],
        "base_prices": [{"row": row} | figures(price=price) for row, price in savings.base_prices.items()],
        "suggestions": [_priced_duty(priced) for priced in savings.suggestions],
    }


def _improvement(improvement: Improvement) -> Json:
    return figures(given_cost=improvement.given_cost) | {
        "safeguarded": improvement.safeguarded,
        "exchanges": [_exchange(e) | {"needs_others": e.needs_others} for e in improvement.exchanges],
        "steps": [{"most_changed": step.most_changed} | _exchange(step.exchange) for step in improvement.steps],
    }


def _exchange(exchange: Exchange) -> Json:
    sides = {"out": list(map(_column, exchange.removed)), "in": list(map(_column, exchange.added))}
    return figures(saving=exchange.saving) | sides


def _options(options: Options) -> Json:
    return {
        "engine": options.engine,
        "presolve": options.presolve,
        "relaxation": options.relaxation,
        "branching": options.branching,
        "tighten": options.tighten,
        "time_limit": options.time_limit,
        **figures(max_gap=options.max_gap),
        "jobs": options.jobs,
        "memory_limit": options.memory_limit,
        "suggest": options.suggest,
        "prove": options.prove,
    }


def _column(column: Column) -> Json:
    stated = figures(value=column.value, stated_cost=column.cost)
    return {"duty": column.id, **duty_json(column.duty), "fixed": column.fixed, "waived": column.waived, **stated}


def _solution(solution: Solution) -> Json:
    given = None if solution.duals is None else {row: str(dual) for row, dual in solution.duals.items()}
    return {"duties": [_column(column) for column in solution.columns], "given_duals": given}
