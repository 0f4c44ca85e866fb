from collections import Counter
from fractions import Fraction

import pytest

from dscert.options import Stop
from dscert.pricing.cpsat.cut_loop import duty_of
from dscert.pricing.cpsat.cuts import Site
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.cpsat.network import Network
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.presolve import lagrangian_reduction
from dscert.pricing.cpsat.separation import violated_cuts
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


@pytest.mark.parametrize(("level", "most_edges"), [("exact", 10_000), ("exact", 25), ("cuts", 10_000)])
def test_presolve_never_drops_an_arc_of_a_negative_duty(level, most_edges):
    """After each step no arc's bound is above a legal path's value, unless the step owns up to having lost the path."""
    seen = Counter()
    for seed in some_seeds(40):
        prices, _ = random_prices(seed)
        for _, rung, costs in enumerated(prices, level):
            # Just under the best ratio, the few negative duties are the easiest to lose.
            ratios = sorted({prices.gain(duty) / cost for duty, cost in costs.items() if cost} | {Fraction(0)})
            trial = prices.trial(max(Fraction(1, 100), ratios[-min(len(ratios), 2 + seed % 4)]))
            network = Network(rung.instance, prices.costs)
            graph = build_graph(network, rung).trimmed()
            paths = negative_paths(rung, network, graph, trial, costs)
            reduction = lagrangian_reduction(rung, graph, trial, Stop())
            while reduction is not None:
                for path, value in paths:
                    assert reduction.floor <= value
                    assert reduction.arc_bounds[path].max() <= value or reduction.lost <= value
                seen["lossy"] += reduction.lost < 0
                seen["dropped arcs beside a negative duty"] += bool(paths) and not reduction.arc_bounds.all()
                reduction = reduction.refined(most_edges, Stop())
                seen["indexed beside a negative duty"] += bool(paths) and reduction is not None
    assert seen["dropped arcs beside a negative duty"] > 10
    assert seen["indexed beside a negative duty"] > 10
    assert bool(seen["lossy"]) == (most_edges < 100)
