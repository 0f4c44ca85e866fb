"""The cases of each split keep every duty between them."""

import random
from collections import Counter
from fractions import Fraction
from typing import get_args

import numpy as np
import pytest

from dscert.legality import evaluate
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat import resources
from dscert.pricing.cpsat.cases import Split, SpuriousPath
from dscert.pricing.cpsat.cut_loop import duty_of
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.cpsat.ladder import rungs_of
from dscert.pricing.cpsat.network import SegmentNetwork
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.parameters import SizeParams
from dscert.pricing.cpsat.rests import counted_on, frame_of
from dscert.pricing.cpsat.stretches import stretches_of
from dscert.pricing.prices import Prices
from tests.pricing.cpsat.helpers import all_paths, some_seeds, value_in_model
from tests.support.one_gainer import costs_by_relaxation, instance_of_kind

MOST_PATHS, SPLITS_OF_A_RELAXATION = 250, 8


def belongs(rung, duty, path):
    """Whether the case is true of the duty's pay. A case may hold others by chance, and need not keep them."""
    unpaid = sum(end - start for start, end in evaluate(rung.instance, duty).unpaid)
    paid = int(path.duty_time.sum()) * rung.prices.costs.tick - unpaid
    if any(rule.basis == "paid_time" and paid > rule.over for rule in rung.case.spared):
        return False
    fixed = rung.case.unpaid[-1].fixed if rung.case.unpaid else None
    return fixed is None or fixed >= unpaid


class SearchedCase:
    """`kept` are the legal duties that belong in it, held at no more than their cost. Spurious paths cost less."""

    def __init__(self, network, rung, graph, costs):
        self.graph, self.kept, self.spurious_paths = graph, set(), []
        prices, stretches = rung.prices, stretches_of(rung, graph)
        trial = prices.trial(Fraction(1))
        objective = objective_of(rung, graph, trial)
        for path in all_paths(graph):
            value = value_in_model(objective, path)
            if value is None or any(any(stretch.breaches(path)) for stretch in stretches):
                continue
            duty, alone = duty_of(rung, network, graph, path), graph.only(path)
            true_value = prices.value(trial, duty, costs[duty]) if duty in costs else None
            if true_value is None or value < true_value:
                self.spurious_paths.append(SpuriousPath(rung, duty, alone, frame_of(graph)))
            if true_value is not None and value <= true_value and belongs(rung, duty, alone):
                # Pruning may leave this path by itself, in the narrowest frame of all.
                narrowed = value_in_model(objective_of(rung, alone, trial), np.arange(len(path)))
                if narrowed is not None and narrowed <= true_value:
                    self.kept.add(duty)


def splits_tried(seed, kind):
    """Split again and again, each time for some spurious path of some case."""
    rng, instance = random.Random(seed), instance_of_kind(seed, kind)
    prices = Prices(Costs(instance), {})
    network = SegmentNetwork(instance, prices.costs)
    for relaxation, costs in costs_by_relaxation(instance):
        [rung] = rungs_of(prices, instance, relaxation, "exact")
        if len(all_paths(graph := build_graph(network, rung, SizeParams()).trimmed())) > MOST_PATHS:
            continue
        waiting = [SearchedCase(network, rung, graph, costs)]
        assert waiting[0].kept == costs.keys()
        for _ in range(SPLITS_OF_A_RELAXATION):
            if not (
                waiting := [
                    case for case in waiting if any(spurious_path.split for spurious_path in case.spurious_paths)
                ]
            ):
                break
            parent = waiting.pop()
            by_split = {
                spurious_path.split: spurious_path for spurious_path in parent.spurious_paths if spurious_path.split
            }
            spurious_path = by_split[rng.choice(sorted(by_split))]
            children = [SearchedCase(network, *child, costs) for child in spurious_path.children(parent.graph)]
            assert parent.kept <= set().union(*(child.kept for child in children)), (seed, kind, spurious_path.split)
            waiting += rng.sample(children, len(children))
            if parent.kept:
                yield spurious_path.split


def test_every_kind_of_split_keeps_every_duty():
    """At no more than its true cost, and however the frame narrows afterwards."""
    tried = Counter()
    for seed in some_seeds(12):
        tried.update(splits_tried(seed, "agreement"))
        tried.update(splits_tried(seed, "capped pay"))
    assert tried.keys() == set(get_args(Split)), tried


def test_rows_that_follow_the_narrowing_frame_are_caught(monkeypatch):
    """That fault lets a duty fall out of every case."""

    def in_the_graphs_frame(graph, window, _frame, tick):
        return counted_on(graph, window, frame_of(graph), tick)

    monkeypatch.setattr(resources, "counted_on", in_the_graphs_frame)
    with pytest.raises(AssertionError, match="'pay'"):
        [list(splits_tried(seed, "capped pay")) for seed in range(12)]
