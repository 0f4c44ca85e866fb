"""Every claim that can be recomputed with no search."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from dscert.certificate.claims import Certificate
from dscert.certificate.content import instance_hash, solution_hash
from dscert.certificate.reading import StoredCertificate
from dscert.legality.check import row_activities
from dscert.model import TRIPPER, Instance, Solution
from dscert.model.solution import TOLERANCE
from dscert.model.text import decimal_text
from dscert.verification.ceilings import expected_relaxations, key_of, left_to_plan
from dscert.verification.exchanges import false_exchanges
from dscert.verification.leaves import false_leaves, on_grid
from dscert.verification.rows import ZERO, differing, false_signs, is_known, least_cap, limit_for, value_of
from dscert.verification.status import false_status


def false_figures(stored: StoredCertificate) -> list[str]:
    """Each step relies on those before it, so the first to find fault has the last word. Depots are taken on trust."""
    c = stored.certificate
    if (actual := instance_hash(c.instance)) != stored.instance_hash:
        return [f"it is for another instance: its SHA-256 is {stored.instance_hash}, and this one's is {actual}"]
    if faults := [*stored.disagreements, *_malformed_solution(stored)]:
        return faults
    report = c.report
    if not report.legal:
        return [f"its solution is not legal: {finding}" for finding in report.findings()]
    if c.waivers != report.waivers:
        return ["waived does not list each waived duty of its solution, with its cost and the rules that it breaks"]
    costs = {duty.column.id: duty.evaluation.cost or ZERO for duty in report.duties}
    remaining = left_to_plan(c)
    return (
        [*false_signs(remaining, c.duals), *_false_deltas(c), *false_leaves(c, remaining)]
        or [*_false_bounds(c, remaining, costs), *_false_conclusions(stored)]
        or list(_false_savings(c, remaining, costs))
        or list(false_exchanges(c, c.improvement) if c.improvement and not c.depots else ())
    )


def false_figures_of_depot(c: Certificate) -> list[str]:
    """`c` is cut from a certificate whose own figures hold."""
    costs = {duty.column.id: duty.evaluation.cost or ZERO for duty in c.report.duties}
    remaining = left_to_plan(c)
    return (
        [*_false_deltas(c), *false_leaves(c, remaining)]
        or [*_false_bounds(c, remaining, costs), *_false_least_gap(c), *false_status(c, c.status)]
        or list(false_exchanges(c, c.improvement) if c.improvement else ())
    )


def _malformed_solution(stored: StoredCertificate) -> Iterator[str]:
    instance, solution = stored.certificate.instance, stored.certificate.solution
    if solution_hash(solution) != stored.solution_hash:
        yield "its solution does not have the SHA-256 that it states"
    if len({column.id for column in solution.columns}) < len(solution.columns):
        yield "two duties of its solution have the same id"
    for column in solution.columns:
        if column.duty.type == TRIPPER:
            is_sound = all(name in instance.elements for name in column.duty.elements) and not column.fixed
            is_sound = is_sound and column.cost is not None and column.cost >= 0
        else:
            is_sound = is_known(instance, column.duty) and (column.value == 1 or not column.fixed)
        if not is_sound or column.value < -TOLERANCE:
            yield f"duty {column.id} has an unknown type or element, or an impossible value or cost"


def _false_deltas(c: Certificate) -> Iterator[str]:
    if Counter(map(key_of, c.relaxations)) != Counter(list(expected_relaxations(c))):
        yield f"its relaxations are not those of the instance at the level {c.options.relaxation}, each once"
    deltas = [result.delta for result in c.relaxations if result.delta is not None]
    if any(delta < 0 for delta in deltas):
        yield "a relaxation's delta is negative"
    largest = max(deltas, default=ZERO) if len(deltas) == len(c.relaxations) else None
    yield from differing("delta, the largest of the relaxations',", c.delta, largest)


def _false_bounds(c: Certificate, remaining: Instance, costs: dict[str, Fraction]) -> Iterator[str]:
    columns = c.solution.columns
    fixed_cost = sum((costs[column.id] for column in columns if column.fixed), ZERO)
    dual_value = value_of(remaining, c.duals)
    bound = rcsp_bound = fixed_cost + (ZERO if c.delta is None else max(ZERO, dual_value / (1 + c.delta)))
    if c.duty_cap is not None and ((cap := least_cap(remaining)) is None or c.duty_cap < cap):
        yield f"no base constraint holds a plan to the duty_cap of {decimal_text(c.duty_cap)}"
    if c.least_reduced_cost is not None and c.least_reduced_cost > 0:
        yield "least_reduced_cost is above 0"
    if c.duty_cap is not None and c.least_reduced_cost is not None:
        bound = max(bound, fixed_cost + dual_value + c.duty_cap * c.least_reduced_cost)
    bound = max(on_grid(c, bound - fixed_cost), min((x.bound for x in c.leaves if x.bound is not None), default=ZERO))
    if c.depots:
        bound = sum((depot.lower_bound for depot in c.depots), ZERO)
    yield from differing("rmlp_value", c.rmlp_value, sum((column.value * costs[column.id] for column in columns), ZERO))
    yield from differing("fixed_cost", c.fixed_cost, fixed_cost)
    yield from differing("dual_value", c.dual_value, dual_value)
    yield from differing("rcsp_lower_bound", c.rcsp_lower_bound, rcsp_bound)
    yield from differing("lower_bound", c.lower_bound, bound)


def _false_conclusions(stored: StoredCertificate) -> Iterator[str]:
    c = stored.certificate
    gap = c.rmlp_value / c.lower_bound - 1 if c.lower_bound else None if c.rmlp_value else ZERO
    yield from differing("gap", stored.gap, gap)
    yield from _false_least_gap(c)
    if stored.name != c.instance.rules.name:
        yield f"name is stated as {stored.name}, but is {c.instance.rules.name}"
    if stored.fitted_rules != c.instance.rules.fitted:
        yield "fitted_rules is not what rules.toml says"
    if stored.is_plan != c.solution.is_plan:
        yield f"is_plan is wrong: its solution is {'a' if c.solution.is_plan else 'no'} plan"
    yield from false_status(c, stored.status)
    if stored.within_max_gap != c.within_max_gap:
        yield "within_max_gap does not follow from the gap and options.max_gap"


def _false_least_gap(c: Certificate) -> Iterator[str]:
    if c.gap is not None and c.gap_at_least > max(c.gap, ZERO):
        yield "gap_at_least is above the gap"


def _false_savings(c: Certificate, remaining: Instance, costs: dict[str, Fraction]) -> Iterator[str]:
    share = ZERO if c.delta is None else 1 / (1 + c.delta)
    scaled = {name: dual * share for name, dual in c.duals.items()}
    in_use = tuple(column for column in c.solution.columns if column.value and not column.fixed)
    if Counter(dear.column for dear in c.savings.dearest) != Counter(in_use):
        yield "savings.dearest does not list every duty in use, each once"
    if any(one.excess < other.excess for one, other in pairwise(c.savings.dearest)):
        yield "savings.dearest does not stand largest excess first"
    for dear in c.savings.dearest:
        column, cost = dear.column, costs[dear.column.id]
        yield from differing(f"the cost of duty {column.id}", dear.cost, cost)
        excess = column.value * (cost - column.duty.gain(remaining, scaled))
        yield from differing(f"the excess of duty {column.id}", dear.excess, excess)
    activities = row_activities(remaining, Solution(in_use))
    for name in {**scaled, **c.savings.slack}:
        dual = scaled.get(name, ZERO)
        slack_cost = dual and dual * (activities[name] - limit_for(remaining, name, dual))
        yield from differing(f"the cost of the slack of {name}", c.savings.slack.get(name, ZERO), slack_cost)
    if not all(c.savings.slack.values()):
        yield "savings.slack lists a row whose slack costs nothing"
    for name in {**remaining.rules.base_constraints, **c.savings.base_prices}:
        price = abs(scaled.get(name, ZERO))
        is_binding = name in remaining.rules.base_constraints and price > TOLERANCE
        yield from differing(f"the price of {name}", c.savings.base_prices.get(name), price if is_binding else None)
