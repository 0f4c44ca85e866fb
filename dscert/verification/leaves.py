"""The tree: do its leaves hold every plan, and does each one's bound follow from its duals?"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from dscert.certificate.claims import Certificate, Leaf
from dscert.legality import legal_cost
from dscert.model import Instance
from dscert.model.branching import Branch, Decision, Uses
from dscert.model.grids import cost_grid
from dscert.verification.rows import ZERO, differing, false_signs, is_known, least_cap, value_of


def on_grid(certificate: Certificate, bound: Fraction) -> Fraction:
    """Round a bound up to the cost grid. It leaves out the fixed duties, and the result has them."""
    if certificate.cost_grid is not None:
        bound = math.ceil(bound / certificate.cost_grid) * certificate.cost_grid
    return certificate.fixed_cost + bound


def false_leaves(certificate: Certificate, remaining: Instance) -> Iterator[str]:
    if certificate.cost_grid is not None and (
        certificate.cost_grid <= 0 or cost_grid(remaining) % certificate.cost_grid
    ):
        yield "not every cost is a multiple of its cost_grid"
        return
    if certificate.leaves and not _hold_every_plan([leaf.path for leaf in certificate.leaves]):
        yield "its leaves leave out some plans: a question is followed up for one answer only"
    for number, leaf in enumerate(certificate.leaves, 1):
        yield from (f"in leaf {number}, {fault}" for fault in _false_leaf(certificate, remaining, leaf))


def _hold_every_plan(paths: Sequence[tuple[Decision, ...]]) -> bool:
    """Two paths that differ only in their last answer hold, between them, all plans of the path before it."""
    held, waiting = set(paths), list(paths)
    while waiting:
        if path := waiting.pop():
            before, (question, answer) = path[:-1], path[-1]
            if (*before, Decision(question, not answer)) in held and before not in held:
                held.add(before)
                waiting.append(before)
    return () in held


def _false_leaf(certificate: Certificate, remaining: Instance, leaf: Leaf) -> Iterator[str]:
    named = [question.duty for question, _ in leaf.path if isinstance(question, Uses)]
    costs = {duty: legal_cost(remaining, duty) if is_known(remaining, duty) else None for duty in named}
    if None in costs.values():
        yield "a question names a duty that is not legal"
        return
    branch = Branch(remaining, leaf.path)
    if faults := list(false_signs(branch.instance, leaf.duals)):
        yield from faults
        return
    value = value_of(branch.instance, leaf.duals)
    if leaf.bound is None:
        if value <= 0:
            yield "the duals have no positive value, so they do not show that no plan lies there"
        return
    if (leaf.delta or 0) < 0 or (leaf.least_reduced_cost or 0) > 0:
        yield "delta is below 0, or least_reduced_cost above"
        return
    bounds = [ZERO] if leaf.delta is None else [ZERO, value / (1 + leaf.delta)]
    if leaf.least_reduced_cost is not None and (cap := least_cap(branch.instance)) is not None:
        bounds.append(value + cap * leaf.least_reduced_cost)
    taken_cost = sum(costs[duty] or 0 for duty in branch.taken)
    yield from differing("the bound", leaf.bound, on_grid(certificate, taken_cost + max(bounds)))
