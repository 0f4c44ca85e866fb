import math
from collections import Counter
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from dscert.pricing.cpsat.cut_loop import duty_of
from dscert.pricing.cpsat.cuts import Site
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.cpsat.network import SegmentNetwork
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.parameters import CpSatParams, SizeParams
from dscert.pricing.cpsat.presolve.subproblem import Subproblem
from dscert.pricing.cpsat.separation import violated_cuts
from dscert.pricing.cpsat.steps import StepBudget
from dscert.pricing.cpsat.stretches import stretches_of
from tests.pricing.cpsat.helpers import all_paths, enumerated, random_prices, some_seeds, value_in_model


def negative_paths(rung, network, graph, trial, costs):
    """The legal ones, with their values. They are checked to hold every negative duty of the enumeration."""
    site, objective = Site(rung, graph, stretches_of(rung, graph)), objective_of(rung, graph, trial)
    valued = [(path, value) for path in all_paths(graph) if (value := value_in_model(objective, path) or 0) < 0]
    legal = [(path, value) for path, value in valued if not any(violated_cuts(site, network.elements, path))]
    negative = {duty for duty, cost in costs.items() if rung.prices.value(trial, duty, cost) < 0}
    assert {duty_of(rung, network, graph, path) for path, _ in legal} == negative
    return legal


def paths_of(subproblem):
    """Each with the penalty that the lattice has built in."""
    lattice, found = subproblem.lattice, {}

    def walk(node, edges):
        if node == 0:
            path = tuple(subproblem.arcs[lattice.arc[edges]].tolist())
            assert path not in found
            found[path] = int(lattice.penalty[edges[-1] - lattice.first[-2]])
        for edge in range(lattice.first[node], lattice.first[node + 1]):
            walk(lattice.tail[edge], [edge, *edges])

    walk(lattice.nodes - 1, [])
    return found


def cases(level, params=None):
    for seed in some_seeds(40):
        prices, _ = random_prices(seed, agreement=False)
        for _, rung, costs in enumerated(prices, level):
            # Just under the best ratio, the few negative duties are the easiest to lose.
            ratios = sorted({prices.gain(duty) / cost for duty, cost in costs.items() if cost} | {Fraction(0)})
            trial = prices.trial(max(Fraction(1, 100), ratios[-min(len(ratios), 2 + seed % 4)]))
            network = SegmentNetwork(rung.instance, prices.costs)
            graph = build_graph(network, rung, SizeParams())
            whole = Subproblem.whole(
                graph, objective_of(rung, graph, trial), stretches_of(rung, graph), params or CpSatParams()
            )
            paths = negative_paths(rung, network, graph, trial, costs)
            yield Random(seed), whole, {tuple(path.tolist()): value * whole.scale for path, value in paths}


@pytest.mark.parametrize("level", ["exact", "cuts"])
@pytest.mark.parametrize("coarse", ["nothing", "completion", "values"])
def test_no_step_loses_a_legal_path_below_the_threshold(level, coarse, monkeypatch):
    """Meters are indexed in any order, and every floor is true. In the end the lattice knows each path's value."""
    sizes = SizeParams(table_updates_per_edge=2) if coarse == "completion" else SizeParams()
    if coarse == "values":  # these two are limits of the arithmetic, and no parameters
        monkeypatch.setattr("dscert.pricing.cpsat.presolve.subproblem.LARGEST_SIZE", 500)
        monkeypatch.setattr("dscert.pricing.cpsat.presolve.subproblem.FINE_SIZE", 0)
    seen = Counter()
    for rng, whole, negative in cases(level, CpSatParams(sizes=sizes)):
        subproblem, threshold = whole, rng.choice([0, math.floor(max(negative.values(), default=-1)) + 1])
        while True:
            before = subproblem.lattice.edges
            subproblem, floor = subproblem.pruned(threshold, rng.choice([1, 20]), StepBudget())
            assert all(floor <= value for value in negative.values())
            if subproblem is None:
                assert not negative
                break
            held = paths_of(subproblem)
            assert set(negative) <= set(held)
            seen["pruned beside a negative duty"] += bool(negative) and subproblem.lattice.edges < before
            if not subproblem.meters:
                assert not any(meter.excess(np.array(path)) for meter in whole.meters for path in held)
                for path, value in negative.items():
                    in_lattice = int(whole.values[list(path)].sum()) + held[path]
                    assert in_lattice <= value if coarse == "values" else in_lattice == value
                break
            subproblem = subproblem.indexed_by(rng.choice(subproblem.meters), threshold, 100_000, StepBudget())
            seen["indexed beside a negative duty"] += bool(negative)
    assert min(seen.values()) > 10 and len(seen) == 2


def test_halves_hold_each_path_once():
    """Neither half is empty."""
    split = 0
    for _, whole, _ in cases("exact"):
        subproblem, _ = whole.pruned(0, 1, StepBudget())
        if subproblem is not None and len(paths := paths_of(subproblem)) > 1:
            first, second = map(paths_of, subproblem.halves())
            assert first and second and sorted([*first, *second]) == sorted(paths)
            split += 1
    assert split > 10


def test_a_lattice_that_does_not_fit_is_refused_whole():
    """A lattice that was cut short would have lost paths."""
    refused = 0
    for rng, whole, _ in cases("exact"):
        if whole.meters and (subproblem := whole.pruned(0, 1, StepBudget())[0]):
            meter = rng.choice(subproblem.meters)
            if edges := subproblem.indexed_by(meter, 0, 100_000, StepBudget()).lattice.edges:
                assert subproblem.indexed_by(meter, 0, edges // 2, StepBudget()) is None
                refused += 1
    assert refused > 10
