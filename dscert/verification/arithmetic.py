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
from dscert.verification.claims import expected_relaxations, key_of, left_to_plan
from dscert.verification.exchanges import false_exchanges
from dscert.verification.leaves import false_leaves, on_grid
from dscert.verification.rows import ZERO, differing, false_signs, is_known, least_cap, limit_for, value_of
from dscert.verification.status import false_status


def false_figures(stored: StoredCertificate) -> list[str]:
    """Each step relies on those before it, so the first to find fault has the last word. Depots are taken on trust."""
    certificate = stored.certificate
    if (actual := instance_hash(certificate.instance)) != stored.instance_hash:
        return [f"it is for another instance: its SHA-256 is {stored.instance_hash}, and this one's is {actual}"]
    if faults := [*stored.disagreements, *_malformed_solution(stored)]:
        return faults
    report = certificate.report
    if not report.legal:
        return [f"its solution is not legal: {finding}" for finding in report.findings()]
    if certificate.waivers != report.waivers:
        return ["waived does not list each waived duty of its solution, with its cost and the rules that it breaks"]
    costs = {duty.column.id: duty.evaluation.cost or ZERO for duty in report.duties}
    remaining = left_to_plan(certificate)
    return (
        [*false_signs(remaining, certificate.duals), *_false_deltas(certificate), *false_leaves(certificate, remaining)]
        or [*_false_bounds(certificate, remaining, costs), *_false_conclusions(stored)]
        or list(_false_savings(certificate, remaining, costs))
        or list(
            false_exchanges(certificate, certificate.improvement)
            if certificate.improvement and not certificate.depots
            else ()
        )
    )


def false_figures_of_depot(certificate: Certificate) -> list[str]:
    """`c` is cut from a certificate whose own figures hold."""
    costs = {duty.column.id: duty.evaluation.cost or ZERO for duty in certificate.report.duties}
    remaining = left_to_plan(certificate)
    return (
        [*_false_deltas(certificate), *false_leaves(certificate, remaining)]
        or [
            *_false_bounds(certificate, remaining, costs),
            *_false_least_gap(certificate),
            *false_status(certificate, certificate.status),
        ]
        or list(false_exchanges(certificate, certificate.improvement) if certificate.improvement else ())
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


def _false_deltas(certificate: Certificate) -> Iterator[str]:
    if Counter(map(key_of, certificate.relaxations)) != Counter(list(expected_relaxations(certificate))):
        yield f"its relaxations are not those of the instance at the level {certificate.options.level}, each once"
    deltas = [result.delta for result in certificate.relaxations if result.delta is not None]
    if any(delta < 0 for delta in deltas):
        yield "a relaxation's delta is negative"
    largest = max(deltas, default=ZERO) if len(deltas) == len(certificate.relaxations) else None
    yield from differing("delta, the largest of the relaxations',", certificate.delta, largest)


def _false_bounds(certificate: Certificate, remaining: Instance, costs: dict[str, Fraction]) -> Iterator[str]:
    columns = certificate.solution.columns
    fixed_cost = sum((costs[column.id] for column in columns if column.fixed), ZERO)
    dual_value = value_of(remaining, certificate.duals)
    rcsp_bound = fixed_cost
    if certificate.delta is not None:
        rcsp_bound += max(ZERO, dual_value / (1 + certificate.delta))
    bound = rcsp_bound
    if certificate.duty_cap is not None and ((cap := least_cap(remaining)) is None or certificate.duty_cap < cap):
        yield f"no base constraint holds a plan to the duty_cap of {decimal_text(certificate.duty_cap)}"
    if certificate.least_reduced_cost is not None and certificate.least_reduced_cost > 0:
        yield "least_reduced_cost is above 0"
    if certificate.duty_cap is not None and certificate.least_reduced_cost is not None:
        bound = max(bound, fixed_cost + dual_value + certificate.duty_cap * certificate.least_reduced_cost)
    least_leaf = min((leaf.bound for leaf in certificate.leaves if leaf.bound is not None), default=ZERO)
    bound = max(on_grid(certificate, bound - fixed_cost), least_leaf)
    if certificate.depots:
        bound = sum((depot.lower_bound for depot in certificate.depots), ZERO)
    solution_cost = sum((column.value * costs[column.id] for column in columns), ZERO)
    yield from differing("rmlp_value", certificate.rmlp_value, solution_cost)
    yield from differing("fixed_cost", certificate.fixed_cost, fixed_cost)
    yield from differing("dual_value", certificate.dual_value, dual_value)
    yield from differing("rcsp_lower_bound", certificate.rcsp_lower_bound, rcsp_bound)
    yield from differing("lower_bound", certificate.lower_bound, bound)


def _false_conclusions(stored: StoredCertificate) -> Iterator[str]:
    certificate = stored.certificate
    yield from differing("gap", stored.gap, _gap(certificate.rmlp_value, certificate.lower_bound))
    yield from _false_least_gap(certificate)
    if stored.name != certificate.instance.rules.name:
        yield f"name is stated as {stored.name}, but is {certificate.instance.rules.name}"
    if stored.fitted_rules != certificate.instance.rules.fitted:
        yield "fitted_rules is not what rules.toml says"
    if stored.is_plan != certificate.solution.is_plan:
        yield f"is_plan is wrong: its solution is {'a' if certificate.solution.is_plan else 'no'} plan"
    yield from false_status(certificate, stored.status)
    if stored.within_max_gap != certificate.within_max_gap:
        yield "within_max_gap does not follow from the gap and options.max_gap"


def _gap(cost: Fraction, bound: Fraction) -> Fraction | None:
    if bound:
        return cost / bound - 1
    return None if cost else ZERO


def _false_least_gap(certificate: Certificate) -> Iterator[str]:
    if certificate.gap is not None and certificate.gap_at_least > max(certificate.gap, ZERO):
        yield "gap_at_least is above the gap"


def _false_savings(certificate: Certificate, remaining: Instance, costs: dict[str, Fraction]) -> Iterator[str]:
    share = ZERO if certificate.delta is None else 1 / (1 + certificate.delta)
    scaled = {name: dual * share for name, dual in certificate.duals.items()}
    in_use = tuple(column for column in certificate.solution.columns if column.value and not column.fixed)
    if Counter(dear.column for dear in certificate.savings.dearest) != Counter(in_use):
        yield "savings.dearest does not list every duty in use, each once"
    if any(one.excess < other.excess for one, other in pairwise(certificate.savings.dearest)):
        yield "savings.dearest does not stand largest excess first"
    for dear in certificate.savings.dearest:
        column, cost = dear.column, costs[dear.column.id]
        yield from differing(f"the cost of duty {column.id}", dear.cost, cost)
        excess = column.value * (cost - column.duty.gain(remaining, scaled))
        yield from differing(f"the excess of duty {column.id}", dear.excess, excess)
    activities = row_activities(remaining, Solution(in_use))
    for name in {**scaled, **certificate.savings.slack}:
        dual = scaled.get(name, ZERO)
        slack_cost = dual * (activities[name] - limit_for(remaining, name, dual)) if dual else ZERO
        yield from differing(f"the cost of the slack of {name}", certificate.savings.slack.get(name, ZERO), slack_cost)
    if not all(certificate.savings.slack.values()):
        yield "savings.slack lists a row whose slack costs nothing"
    for name in {**remaining.rules.base_constraints, **certificate.savings.base_prices}:
        price = abs(scaled.get(name, ZERO))
        is_binding = name in remaining.rules.base_constraints and price > TOLERANCE
        yield from differing(
            f"the price of {name}", certificate.savings.base_prices.get(name), price if is_binding else None
        )
