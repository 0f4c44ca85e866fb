"""From a fractional optimum to a plan: dives, MIPs for their ends, and then a few duties at a time planned afresh."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice, takewhile

from dscert.errors import NoLegalPlanError
from dscert.legality import candidate_duties, legal_cost
from dscert.master.dive import Dive
from dscert.master.highs import solve_mip
from dscert.master.pool import Pool
from dscert.master.pricer import Pricer
from dscert.master.stock import MIP_SECONDS, Stock, chosen, pool_of
from dscert.model import BaseConstraint, Duals, Duty, Instance
from dscert.options import Progress, Stop

FEW_DUTIES = 50  # up to here one more duty matters, so a second dive rounds their number up
SHORT_MIP_ROWS, LONG_MIP_ROWS = (60, 150), 400  # the ends that a MIP solves again: of each dive, and of a lone one
REPLANNINGS, REPLANNED_ROWS, ROUNDS_PER_REPLANNING = 30, 90, 4
MOST_ENUMERATED = 20_000


def find_plan(root: Pool, pricer: Pricer, duals: Duals, stop: Stop, progress: Progress) -> list[Duty] | None:
    """A legal plan, or None if none was found. Nothing here reaches the bound."""
    stock, dives = Stock(root, pricer), []
    for pool, its_duals in _starts(stock, root, duals, stop):
        dives.append(Dive(stock, pool, its_duals, stop.share(0.8), progress))
        for rows in SHORT_MIP_ROWS:
            dives[-1].solve_end(rows, stop)
    best = min(dives, key=lambda dive: math.inf if dive.plan is None else stock.cost(dive.plan))
    if len(dives) == 1:
        best.solve_end(LONG_MIP_ROWS, stop)
    plan = _replanned(stock, best, duals, stop) if len(root.lower) > REPLANNED_ROWS else best.plan
    if plan is None:
        best.solve_end(math.inf, stop)
        plan = best.plan
    return plan if plan is not None else _from_all_duties(root.instance, stop)


def _starts(stock: Stock, root: Pool, duals: Duals, stop: Stop) -> Iterator[tuple[Pool, Duals]]:
    """The master as it is, and then with a whole number of duties. A dive carries a fraction of one to its very end."""
    yield root, duals
    instance, count = root.instance, float(root.values.sum())
    if count > FEW_DUTIES or abs(count - round(count)) < 0.01 or len(root.lower) <= REPLANNED_ROWS or stop.due:
        return
    name = max([*instance.rows, *instance.elements], key=len) + "+"  # longer than any of the user's
    row = BaseConstraint(name, dict.fromkeys(instance.rules.duty_types, Fraction(1)), Fraction(math.ceil(count)), None)
    rules = replace(instance.rules, base_constraints={**instance.rules.base_constraints, name: row})
    pool = pool_of(Instance(instance.elements, instance.links, rules), stock.costs)
    try:
        duals = stock.generate(pool, duals, None, stop.share(0.4))
    except NoLegalPlanError:  # with that row, which says nothing of the instance
        return
    yield pool, duals


def _replanned(stock: Stock, dive: Dive, duals: Duals, stop: Stop) -> list[Duty] | None:
    """Free a few duties, the wasteful ones by preference, and solve what is then open. That also mends a dead end."""
    instance, plan, rng = stock.instance, dive.plan, random.Random(0)
    for _ in takewhile(lambda _: not stop.due, range(REPLANNINGS)):
        duties = dive.fixed if plan is None else plan
        waste = [max(0.0, float(stock.costs[duty] - duty.gain(instance, duals))) for duty in duties]
        usual = sum(waste) / max(1, len(waste)) or 1
        drawn = sorted((rng.expovariate(usual + own), duty) for own, duty in zip(waste, duties, strict=True))
        kept, freed, rows = [duty for _, duty in reversed(drawn)], [], 0
        while kept and rows < REPLANNED_ROWS:
            freed.append(kept.pop())
            rows += sum(name in instance.rows for name in freed[-1].elements)
        stock.generate(stock.pool_given(kept), duals, ROUNDS_PER_REPLANNING, stop)
        plan = stock.completed(kept, None if plan is None else kept + freed, stop)
    return plan


def _from_all_duties(instance: Instance, stop: Stop) -> list[Duty] | None:
    """On a small instance, a MIP over every legal duty finds a plan or shows that there is none."""
    candidates = list(islice(takewhile(lambda _: not stop.due, candidate_duties(instance)), MOST_ENUMERATED))
    if len(candidates) == MOST_ENUMERATED:
        return None
    pool = Pool(instance)
    pool.add((duty, cost) for duty in candidates if not stop.due and (cost := legal_cost(instance, duty)) is not None)
    if stop.due:
        return None
    values, is_infeasible = solve_mip(pool, None, 6 * MIP_SECONDS, stop)
    if is_infeasible:
        raise NoLegalPlanError(
            "No legal plan exists: fractions of legal duties can meet every row, but whole ones cannot."
        )
    return None if values is None else chosen(pool, values)
