"""The runs that need column generation: certify with tightening, and solve."""

from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from dscert.bound.run import Run
from dscert.certificate.claims import Certificate
from dscert.errors import NoLegalPlanError, NoSolutionFoundError
from dscert.legality import CheckReport, check, legal_cost
from dscert.master.plans import find_plan
from dscert.master.pool import Pool
from dscert.master.pricer import Pricer
from dscert.master.solutions import as_columns, fractional_solutions
from dscert.master.tightening import Candidate, Tightening
from dscert.model import TRIPPER, Solution
from dscert.model.text import decimal_text

TIGHTENING_SHARE = 0.8  # of a time limit; the rest is for the solution and the proof
TIGHTENING_SHARE_BEFORE_DIVE = 0.45


def certify_tightened(run: Run, solution: Solution) -> Certificate:
    tightening, limit = _tightening(run), run.options.max_gap
    duties = {column.duty for column in solution.columns if column.duty.type != TRIPPER and not column.waived}
    usable = sorted(duty for duty in duties if all(name in run.rest.elements for name in duty.elements))
    costs = run.costs.for_gains_up_to(
        max((d.evaluation.cost or Fraction(0) for d in run.report.duties), default=Fraction(0))
    )
    tightening.pool.add((d, costs.uncapped(d, legal_cost(costs.instance, d) or Fraction(0))) for d in usable)
    needed = None if limit is None else (run.report.value or 0) / (1 + limit) - run.fixed_cost
    try:
        tightening.run(solution.duals, needed, run.stop.share(TIGHTENING_SHARE))
    except NoLegalPlanError as error:
        if run.rest is run.instance:
            raise
        raise NoLegalPlanError(f"{error} This holds given the fixed duties.") from None
    certificate = _certificate(run, tightening, solution, run.report)
    notes = ["The solution has no duals, so column generation was run to find some."] * (solution.duals is None)
    if tightening.is_decided_early and certificate.gap:
        least = decimal_text(100 * max(Fraction(0), certificate.gap_at_least), 2, "down")
        notes.append(
            "The run ended early, as soon as --max-gap was decided. "
            f"A full run may prove a smaller gap, but none under {least}%."
        )
    return replace(certificate, notes=(*notes, *certificate.notes))


def solve_from_nothing(run: Run, integer: bool) -> Certificate:
    tightening = _tightening(run)
    tightening.run(None, None, run.stop.share(TIGHTENING_SHARE_BEFORE_DIVE if integer else TIGHTENING_SHARE))
    pool, duals = tightening.pool, tightening.best.duals
    is_cut_short = False
    if integer:
        stop = run.stop.share(0.85)
        plan = find_plan(pool, tightening.pricer, tightening.most_hopeful.duals, stop, run.progress)
        plans, is_cut_short = [] if plan is None else [[(duty, Fraction(1)) for duty in plan]], stop.due
    else:
        plans = []
    for shares in chain(plans, fractional_solutions(pool, pool.as_floats(duals), run.stop.share(0.5))):
        solution = Solution(as_columns(pool, shares))
        if (report := check(run.instance, solution)).legal:
            certificate = _certificate(run, tightening, solution, report)
            stopped_by = certificate.stopped_by or ((run.stop.reason or "time limit") if is_cut_short else None)
            return replace(certificate, solution=replace(solution, duals=certificate.duals), stopped_by=stopped_by)
    cause = f" ({tightening.stopped_by})" if tightening.stopped_by else ""
    raise NoSolutionFoundError(f"The run ended{cause} with no solution that meets the base constraints.")


def _tightening(run: Run) -> Tightening:
    return Tightening(Pool(run.rest), Pricer(run.costs, run.labels, run.options.workers), run.fixed_cost, run.progress)


def _certificate(run: Run, tightening: Tightening, solution: Solution, report: CheckReport) -> Certificate:
    pool = tightening.pool

    def proven(candidate: Candidate) -> Certificate:
        # Among duties of equal reduced cost, those that the master's solution uses most are the ones to suggest.
        reduced = np.round(pool.reduced_costs(pool.as_floats(candidate.duals)), 4)
        duties, best = list(pool.costs), np.lexsort((-pool.values, reduced))
        lacking = (duties[column] for column in best if duties[column] not in in_use)
        return run.certificate(solution, report, candidate.duals, candidate.known, islice(lacking, run.options.suggest))

    in_use = {column.duty for column in solution.columns if column.value}
    # Rounds that were cut short prove less than their duals can, so the most hopeful get the time that is left.
    first = tightening.most_hopeful if tightening.stopped_by else tightening.best
    certificate = proven(first)
    if first is not tightening.best and certificate.lower_bound < run.fixed_cost + tightening.best.bound:
        certificate = proven(tightening.best)
    ceiling = tightening.feasible_value and max(certificate.lower_bound, run.fixed_cost + tightening.feasible_value)
    return replace(
        certificate,
        stopped_by=tightening.stopped_by or certificate.stopped_by,
        gap_at_least=certificate.rmlp_value / ceiling - 1 if ceiling else Fraction(0),
        rounds=tuple(tightening.rounds),
    )
