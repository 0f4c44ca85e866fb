"""The search in the time that a limit leaves."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from dscert import Duty, Options, Stop, certificate_json, check, generate, improve, solve, verify
from dscert.master.planning.parameters import PlanningParams
from dscert.master.spare.fresh_start import StartAfresh
from dscert.master.spare.parameters import SpareParams
from dscert.master.tree.parameters import TreeParams
from dscert.master.tree.search import Tree
from dscert.master.tuning import TimeShares, Tuning
from tests.support.branches import DUTIES, three_peaks
from tests.support.masters import GAPPED, as_plan, dearer_plan, with_a_gap

A_DAY = 86_400  # A run that used it all would never end its test.
UNLIMITED = Options(engine="labels", jobs=2)
GENEROUS = replace(UNLIMITED, time_limit=A_DAY)
HASTY = Tuning(
    planning=PlanningParams(dives=0, neighbourhood_rows=4),
    tree=TreeParams(rounds_times_links=0, rounds_to_set_out=100),
    spare=SpareParams(growth=1.5),
)
"""With no spare time it makes no dive, and leaves its first split unfinished."""

PEAKS, _ = three_peaks(7, has_hubs=False)
PEAKS_OPTIMUM = 516
POOR_PLAN = as_plan(Duty("day", tuple((f"{peak}{number}",) for peak in "abc")) for number in range(DUTIES))
NO_STEPS = replace(HASTY, improving=replace(HASTY.improving, step_patience=0, duties_for_one_mip=0))


def assert_verifies(certificate):
    assert verify(certificate.instance, certificate_json(certificate)).verdict == "verified"


def test_a_time_limit_is_used_until_the_gap_is_closed_and_no_longer():
    assert improve(PEAKS, POOR_PLAN, UNLIMITED, tuning=NO_STEPS).rmlp_value > PEAKS_OPTIMUM
    certificate = improve(PEAKS, POOR_PLAN, GENEROUS, tuning=NO_STEPS)
    assert (certificate.rmlp_value, certificate.gap, certificate.status) == (PEAKS_OPTIMUM, 0, "complete")
    assert certificate.improvement.exchanges and certificate.leaves
    assert_verifies(certificate)


def test_a_gap_that_no_plan_can_close_ends_the_search_once_a_neighbourhood_is_the_whole_plan():
    """The archive is thinned again and again on the way."""
    tuning = replace(NO_STEPS, spare=replace(HASTY.spare, most_archived=40))
    certificate = improve(PEAKS, POOR_PLAN, replace(GENEROUS, prove="lp"), tuning=tuning)
    assert certificate.lower_bound < PEAKS_OPTIMUM <= certificate.rmlp_value < check(PEAKS, POOR_PLAN).value
    assert certificate.status == "complete"


def test_the_tree_need_not_wait_for_a_stagnation_that_spent_walks_never_bring():
    tuning = replace(NO_STEPS, spare=replace(HASTY.spare, stagnation=10**9, last_tries_per_row=0))
    assert improve(PEAKS, POOR_PLAN, GENEROUS, tuning=tuning).gap == 0


@pytest.mark.slow
def test_listing_and_fresh_starts_outlive_the_thinning_of_the_archive(monkeypatch):
    instance, stop, made, make = generate(60), Stop(), Counter(), StartAfresh.make

    def counted(move, *others):
        made["walks of a fresh start" if move.held_duties else "dives"] += 1
        if made["dives"] > 2:
            stop.request("time limit")
        return make(move, *others)

    monkeypatch.setattr(StartAfresh, "make", counted)
    spare = SpareParams(stagnation=0, most_archived=60, fresh_patience=3, last_tries_per_row=10**9)
    tuning = Tuning(planning=PlanningParams(dives=1, patience=0, neighbourhood_rows=20), spare=spare)
    certificate = solve(instance, replace(GENEROUS, prove="lp"), integer=True, stop=stop, tuning=tuning)
    assert made["walks of a fresh start"] >= 3
    assert certificate.solution.is_plan and check(instance, certificate.solution).legal


def test_a_plan_within_max_gap_is_enough():
    certificate = improve(PEAKS, POOR_PLAN, replace(GENEROUS, max_gap=Fraction(1)), tuning=NO_STEPS)
    assert certificate.within_max_gap and certificate.rmlp_value > PEAKS_OPTIMUM


def test_with_no_share_of_spare_time_a_limit_changes_nothing():
    tuning = replace(NO_STEPS, time_shares=TimeShares(spare=0))
    limited, unlimited = (improve(PEAKS, POOR_PLAN, options, tuning=tuning) for options in (GENEROUS, UNLIMITED))
    assert limited.solution == unlimited.solution


def test_spare_time_keeps_to_the_limit_on_changes():
    tuning = replace(NO_STEPS, improving=replace(NO_STEPS.improving, patience_under_budget=0))
    assert not improve(PEAKS, POOR_PLAN, UNLIMITED, change=2, tuning=tuning).improvement.exchanges
    certificate = improve(PEAKS, POOR_PLAN, GENEROUS, change=2, tuning=tuning)
    assert [len(exchange.removed) for exchange in certificate.improvement.exchanges] == [2]


@pytest.mark.slow
@pytest.mark.parametrize("seed", GAPPED[:12])
def test_spare_time_reaches_the_optimum_over_all_duties(seed):
    instance, costs, best = with_a_gap(seed)
    tuning = replace(NO_STEPS, tree=replace(HASTY.tree, widest_gap_in_duties=1000))
    certificate = improve(instance, dearer_plan(instance, costs, seed), GENEROUS, tuning=tuning)
    assert certificate.lower_bound == certificate.rmlp_value == check(instance, best).value
    assert_verifies(certificate)


@pytest.mark.slow
@pytest.mark.parametrize(("reason", "status"), [("time limit", "complete"), ("SIGINT", "stopped")])
def test_a_stop_in_spare_time_leaves_the_best_plan_so_far(reason, status):
    """Only a signal counts as cutting it short."""
    instance, stop = generate(60), Stop()
    tuning = Tuning(planning=PlanningParams(dives=1, patience=0, dive_end_rows=(), neighbourhood_rows=20))

    def progress(phase, tries, _):
        if "time that is left" in phase and tries >= 3:
            stop.request(reason)

    options = replace(GENEROUS, prove="lp")
    certificate = solve(instance, options, integer=True, stop=stop, progress=progress, tuning=tuning)
    assert stop.due and certificate.status == status and certificate.solution.is_plan
    unlimited = solve(instance, replace(options, time_limit=None), integer=True, tuning=tuning)
    assert certificate.rmlp_value <= unlimited.rmlp_value


def test_a_tree_that_spare_time_leaves_unfinished_does_not_pass_for_complete(monkeypatch):
    stop, split_once = Stop(), Tree.split_once

    def split_and_stop(*arguments):
        has_split = split_once(*arguments)
        stop.request("time limit")
        return has_split

    monkeypatch.setattr(Tree, "split_once", split_and_stop)
    tuning = replace(NO_STEPS, time_shares=TimeShares(branching_to_optimal=0))
    certificate = improve(PEAKS, POOR_PLAN, replace(GENEROUS, prove="optimal", jobs=1), stop=stop, tuning=tuning)
    assert certificate.gap > 0 and certificate.stopped_by == "time limit"
    assert_verifies(certificate)
