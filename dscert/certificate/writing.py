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


def _document(certificate: Certificate) -> Json:
    return {
        "format": FORMAT,
        "name": certificate.instance.rules.name,
        "status": certificate.status,
        "stopped_by": certificate.stopped_by,
        "is_plan": certificate.solution.is_plan,
        "fitted_rules": certificate.instance.rules.fitted,
        "link_warnings": list(certificate.link_warnings),
        "waived": waivers_json(certificate.waivers),
        **figures(rmlp_value=certificate.rmlp_value, lower_bound=certificate.lower_bound, gap=certificate.gap),
        "within_max_gap": certificate.within_max_gap,
        **figures(
            dual_value=certificate.dual_value, delta=certificate.delta, rcsp_lower_bound=certificate.rcsp_lower_bound
        ),
        **figures(
            fixed_cost=certificate.fixed_cost,
            duty_cap=certificate.duty_cap,
            least_reduced_cost=certificate.least_reduced_cost,
        ),
        "reduced_cost_proved_by": list(certificate.reduced_cost_proved_by),
        "witness": certificate.witness and _priced_duty(certificate.witness),
        "relaxations": [_relaxation(result) for result in certificate.relaxations],
        "schedule": schedule_json(certificate.schedule),
        "savings": _savings(certificate.savings),
        "improvement": certificate.improvement and _improvement(certificate.improvement),
        "assumed_ways": [
            {"from": way.origin, "to": way.destination, "depot": way.depot, "uses": way.uses}
            for way in certificate.assumed_ways
        ],
        "tightened": certificate.tightened,
        "rounds": list(map(_round, certificate.rounds)),
        **figures(gap_at_least=certificate.gap_at_least),
        "notes": list(certificate.notes),
        "seconds": round(certificate.seconds, 3),
        "options": _options(certificate.options),
        "versions": {"dscert": __version__, "build": build(), "python": platform.python_version()}
        | {library: metadata.version(library) for library in _LIBRARIES},
        "sha256": {"instance": instance_hash(certificate.instance), "solution": solution_hash(certificate.solution)},
        "duals": {row: full_decimal(dual) for row, dual in certificate.duals.items()},
        "solution": _solution(certificate.solution),
        **figures(cost_grid=certificate.cost_grid),
        "leaves": [leaf_json(leaf) for leaf in certificate.leaves],
        "depots": list(map(_depot, certificate.depots)),
    }


def _depot(depot: DepotResult) -> Json:
    return {
        "name": depot.name,
        "status": depot.status,
        "stopped_by": depot.stopped_by,
        **figures(duties=depot.duties, rmlp_value=depot.rmlp_value, lower_bound=depot.lower_bound, gap=depot.gap),
        **figures(given_cost=depot.given_cost, gap_at_least=depot.gap_at_least),
        "seconds": round(depot.seconds, 3),
        "duty_types": list(depot.duty_types),
        **figures(dual_value=depot.dual_value, delta=depot.delta, rcsp_lower_bound=depot.rcsp_lower_bound),
        **figures(fixed_cost=depot.fixed_cost, duty_cap=depot.duty_cap, least_reduced_cost=depot.least_reduced_cost),
        "reduced_cost_proved_by": list(depot.reduced_cost_proved_by),
        "rounds": list(map(_round, depot.rounds)),
        **figures(cost_grid=depot.cost_grid),
        "leaves": [leaf_json(leaf) for leaf in depot.leaves],
    }


def _round(result: Round) -> Json:
    return figures(value=result.value, delta=result.delta, bound=result.bound) | {
        "duties": result.duties,
        "seconds": round(result.seconds, 3),
    }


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
        "exchanges": [
            _exchange(exchange) | {"needs_others": exchange.needs_others} for exchange in improvement.exchanges
        ],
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
