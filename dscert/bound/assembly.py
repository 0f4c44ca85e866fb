"""The one place where a job's findings become a certificate."""

from fractions import Fraction

from dscert.bound.conclusion import conclude
from dscert.bound.context import JobContext
from dscert.bound.findings import Findings
from dscert.bound.formulas import delta_of, farley_bound
from dscert.bound.notes import notes_on
from dscert.bound.relaxation_results import ROUNDING_SLACK
from dscert.bound.savings import find_savings
from dscert.certificate.claims import Certificate
from dscert.errors import InternalFaultError
from dscert.model import Duals, Instance, Solution
from dscert.model.text import decimal_text


def build_certificate(context: JobContext, findings: Findings) -> Certificate:
    """Raises `InternalFaultError` if a legal plan among the findings costs less than the bound."""
    proof = findings.proof
    duals = proof.prices.duals
    conclusion = conclude(context, findings)
    _check_against_plans(findings, conclusion.lower_bound)
    solution = with_duals(context.instance, findings.solution, duals) if findings.is_solution_new else findings.solution
    candidates = [*findings.suggestions, *(witness.duty for witness in proof.witnesses)]
    has_gap = findings.cost > conclusion.lower_bound * (1 + ROUNDING_SLACK)
    return Certificate(
        instance=context.instance,
        solution=solution,
        options=context.options,
        stopped_by=conclusion.stopped_by,
        tightened=findings.tightening is not None,
        rmlp_value=findings.cost,
        fixed_cost=context.fixed_cost,
        duals=duals,
        dual_value=proof.dual_value,
        delta=delta_of(proof.ratio),
        rcsp_lower_bound=context.fixed_cost + farley_bound(proof.dual_value, proof.ratio),
        duty_cap=proof.duty_cap,
        least_reduced_cost=proof.least_reduced_cost,
        reduced_cost_proved_by=proof.reduced_cost_proved_by,
        lower_bound=conclusion.lower_bound,
        gap_at_least=conclusion.gap_at_least,
        cost_grid=conclusion.cost_grid,
        leaves=conclusion.leaves,
        witness=max(proof.witnesses, key=lambda duty: duty.rank, default=None),
        relaxations=proof.relaxations,
        rounds=findings.tightening.rounds if findings.tightening else (),
        savings=find_savings(
            context.remaining, findings.report, duals, proof.ratio, candidates, context.options.suggest
        ),
        improvement=findings.improvement,
        assumed_ways=findings.assumed_ways if has_gap else (),  # they are there to explain a gap
        notes=tuple(notes_on(context, findings, conclusion)),
        waivers=findings.report.waivers,
        link_warnings=context.instance.link_warnings,
        known_report=findings.report,
        seconds=context.seconds,
    )


def with_duals(instance: Instance, solution: Solution, duals: Duals) -> Solution:
    """A solution that a job has found takes the duals with it, so that it can be certified again as it stands."""
    return Solution(solution.columns, {row: duals.get(row, Fraction(0)) for row in instance.rows})


def _check_against_plans(findings: Findings, bound: Fraction) -> None:
    """Only plans count, because fractions may miss a row by the tolerance, and so cost less."""
    costs = []
    if findings.solution.is_plan:
        costs.append(findings.cost)
    if findings.tree and findings.tree.best_cost is not None:
        costs.append(findings.tree.best_cost)
    if costs and min(costs) < bound:
        raise InternalFaultError(
            f"a legal plan costs {decimal_text(min(costs))}, less than the bound of "
            f"{decimal_text(bound, rounding='up')} that was held to be proven"
        )
