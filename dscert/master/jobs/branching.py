"""How far a run branches, and what its tree adds to the certificate."""

import math
from dataclasses import replace
from fractions import Fraction

from dscert.bound.context import JobContext
from dscert.bound.formulas import rounded_up
from dscert.certificate.claims import Certificate
from dscert.master.generation.tightening import Tightening
from dscert.master.tree import Tree
from dscert.model import Duty

BRANCHING_SHARES = {"auto": 0.3, "optimal": 0.8}  # of the time that is left; the rest is for the root's proof
ROUNDS_TIMES_LINKS, LINKS_OF_AN_EMPTY_ROUND = 300_000, 2000
"""A round's time grows with the links. Their product is a few seconds' worth."""

NEGLIGIBLE_REACH = 4
"""`auto` does not branch where the gap is over this many times the cost of a duty, since it gains less than one."""


def reach_of(run: JobContext, is_plan: bool) -> float:
    """By how much branching may raise the bound. For `auto` it is a rule of thumb, and decides only what is tried."""
    if run.options.prove == "optimal":
        return math.inf
    if run.options.prove == "lp" or not is_plan or run.options.relaxation != "exact":
        return 0
    return float(max((duty.evaluation.cost or 0 for duty in run.report.duties), default=math.inf))


def grown_tree(
    run: JobContext, tightening: Tightening, plan: list[Duty] | None, subject: Fraction | None, reach: float
) -> Tree | None:
    """`subject` is the cost of the solution to be certified; None if that will be the tree's best plan."""
    if not reach:
        return None
    tree = Tree(tightening, plan, run.stop.share(BRANCHING_SHARES[run.options.prove]))
    if not tightening.stopped_by and not tightening.is_decided_early:
        _grow(tree, run, tightening, subject, reach)
    if tree.cost is not None:
        run.plan_costs.append(tree.cost)
    return tree


def _grow(tree: Tree, run: JobContext, tightening: Tightening, subject: Fraction | None, reach: float) -> None:
    if run.options.prove == "optimal":
        tree.grow(subject, run.options.max_gap, math.inf)
    elif tree.cost is not None and tree.cost - run.fixed_cost - tightening.best.bound <= NEGLIGIBLE_REACH * reach:
        few_seconds = ROUNDS_TIMES_LINKS / (len(run.rest.links) + LINKS_OF_AN_EMPTY_ROUND)
        tree.grow(subject, run.options.max_gap, max(len(tightening.rounds), few_seconds))


def with_tree(c: Certificate, tree: Tree, tightening: Tightening) -> Certificate:
    """Only `optimal` promises an end, so `auto` is complete wherever it stops."""
    leaves, is_optimal = tree.leaves(), c.options.prove == "optimal"
    at_root = c.fixed_cost + rounded_up(c.lower_bound - c.fixed_cost, tree.grid)
    bound = max(at_root, min((leaf.bound for leaf in leaves if leaf.bound is not None), default=at_root))
    stopped_by = c.stopped_by or (tree.stopped_by if is_optimal else None)
    at_least = min(c.gap_at_least, c.rmlp_value / bound - 1) if bound else c.gap_at_least
    if is_optimal or (stopped_by and not tightening.is_decided_early):
        at_least = c.rmlp_value / max(bound, tree.cost) - 1 if tree.cost else Fraction(0)
    notes = []
    if tree.cost is not None and tree.cost < c.rmlp_value and c.improvement is None:
        notes.append("Branching came upon a cheaper legal plan. `dscert improve` looks for one, and writes it.")
    if tree.stopped_by and not is_optimal:
        notes.append(f"Branching ended at its {tree.stopped_by}. --prove optimal goes on, and may prove a smaller gap.")
    return replace(
        c,
        lower_bound=bound,
        cost_grid=tree.grid,
        leaves=tuple(leaves) if bound > at_root else (),
        stopped_by=stopped_by,
        gap_at_least=at_least,
        notes=(*c.notes, *notes),
    )
