"""What follows from a job's findings: the bound, whether the job is complete, and how small the gap could get."""

from fractions import Fraction
from typing import NamedTuple

from dscert.bound.context import JobContext
from dscert.bound.findings import Findings, TreeOutcome
from dscert.bound.formulas import farley_bound, gap_over, rounded_up
from dscert.certificate.claims import Leaf


class Conclusion(NamedTuple):
    """Each field means what it does in a `Certificate`."""

    lower_bound: Fraction
    gap_at_least: Fraction
    stopped_by: str | None
    cost_grid: Fraction | None = None
    leaves: tuple[Leaf, ...] = ()


def conclude(context: JobContext, findings: Findings) -> Conclusion:
    conclusion = _at_root(context, findings)
    if tree := findings.claimed_tree:
        conclusion = _with_tree(context, findings, conclusion, tree)
    # A search for a plan that was cut short has lost nothing if its plan is optimal.
    is_optimal = findings.solution.is_plan and findings.cost == conclusion.lower_bound
    if findings.is_planning_cut_short and not conclusion.stopped_by and not is_optimal:
        conclusion = conclusion._replace(stopped_by=context.stop.reason or "time limit")
    return conclusion


def _at_root(context: JobContext, findings: Findings) -> Conclusion:
    proof = findings.proof
    tightening = findings.tightening
    bound = context.fixed_cost + proof.bound
    if tightening is None:
        # No search gets these duals past the ratio of a duty that it has found. The Lagrangian bound may pass that.
        best_ratio = proof.ratio_at_least if proof.duty_cap is None else Fraction(1)
        best_case = max(bound, context.fixed_cost + farley_bound(proof.dual_value, best_ratio))
        return Conclusion(bound, gap_over(findings.cost, best_case), proof.stopped_by)
    gap_at_least = Fraction(0)
    if tightening.feasible_value:  # No duals prove more than a solution of the LP costs.
        gap_at_least = gap_over(findings.cost, max(bound, context.fixed_cost + tightening.feasible_value))
    return Conclusion(bound, gap_at_least, tightening.stopped_by or proof.stopped_by)


def _with_tree(context: JobContext, findings: Findings, root: Conclusion, tree: TreeOutcome) -> Conclusion:
    rounded_root = context.fixed_cost + rounded_up(root.lower_bound - context.fixed_cost, tree.cost_grid)
    weakest_leaf = min((leaf.bound for leaf in tree.leaves if leaf.bound is not None), default=rounded_root)
    bound = max(rounded_root, weakest_leaf)

    # Only `--prove optimal` promises to finish the tree, so `auto` is complete wherever the tree stops.
    must_finish = context.options.prove == "optimal"
    stopped_by = root.stopped_by or (tree.stopped_by if must_finish else None)

    is_decided_early = findings.tightening is not None and findings.tightening.is_decided_early
    was_interrupted = bool(stopped_by) and not is_decided_early
    if must_finish or was_interrupted:
        gap_at_least = _gap_if_best_plan_is_optimal(findings, tree, bound)
    else:
        gap_at_least = _gap_with_no_more_branching(findings, root, bound)
    leaves = tree.leaves if bound > rounded_root else ()
    return Conclusion(bound, gap_at_least, stopped_by, tree.cost_grid, leaves)


def _gap_if_best_plan_is_optimal(findings: Findings, tree: TreeOutcome, bound: Fraction) -> Fraction:
    """More branching could raise the bound up to the best plan known, and no further."""
    return gap_over(findings.cost, max(bound, tree.best_cost)) if tree.best_cost else Fraction(0)


def _gap_with_no_more_branching(findings: Findings, root: Conclusion, bound: Fraction) -> Fraction:
    """The root's limit, unless the tree has already passed it."""
    return min(root.gap_at_least, gap_over(findings.cost, bound)) if bound else root.gap_at_least
