from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from dscert.pricing.cpsat.cut_loop import duty_of
from dscert.pricing.cpsat.cuts import Site, TooLong, TooShort, WholeDuty
from dscert.pricing.cpsat.expansion import build_graph, size_of
from dscert.pricing.cpsat.graph import WAIT
from dscert.pricing.cpsat.network import SegmentNetwork
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.parameters import SizeParams
from dscert.pricing.cpsat.pool import CutPool
from dscert.pricing.cpsat.separation import violated_cuts
from dscert.pricing.cpsat.stretches import stretches_of
from tests.pricing.cpsat.helpers import LEVELS, all_paths, enumerated, random_prices, some_seeds, value_in_model

THESIS_FAMILIES = {"part_duration", "piece_duration", "position_logic", "part_order", "continuous_driving"}
FAMILIES = {
    "plain": set(),
    "cuts": THESIS_FAMILIES,
    # On the expanded graph, arcs keep the order of parts and a row keeps their duration.
    "breaks": {"piece_duration", "position_logic", "continuous_driving"},
    "exact": {"piece_duration", "position_logic", "continuous_driving", "continuous_work", "infeasible_path"},
}


def keeps(path, inequality):
    total = inequality.weights[path].sum()
    if inequality.when is not None and not inequality.when[path].any():
        return True
    return any((low is None or low <= total) and (high is None or total <= high) for low, high in inequality.allowed)


def sites(prices, level):
    for _, rung, costs in enumerated(prices, level):
        network = SegmentNetwork(rung.instance, prices.costs)
        graph = build_graph(network, rung, SizeParams()).trimmed()
        yield Site(rung, graph, stretches_of(rung, graph)), network, costs


def check_model(seed, level):
    """Separate every path of every relaxation into one pool, and see what each model leaves. Counts the cuts."""
    (prices, _), pool, fired, models = random_prices(seed, False), CutPool(), Counter(), []
    trial = prices.trial(Fraction(1))
    for site, network, costs in sites(prices, level):
        objective, uncut = objective_of(site.rung, site.graph, trial), []
        for path in all_paths(site.graph):
            if (value := value_in_model(objective, path)) is not None:
                cuts = list(violated_cuts(site, network.elements, path))
                for owner, cut in cuts:
                    assert not all(keeps(path, inequality) for inequality in cut.inequalities(site, owner))
                    pool.add(owner, cut)
                    fired[cut.family] += 1
                if not cuts:
                    uncut.append((path, value))
        models.append((site, network, costs, uncut))
    for site, network, costs, uncut in models:
        pooled = [row for owner, cut in pool.valid_for(site.rung) for row in cut.inequalities(site, owner)]
        least = {}
        for path, value in uncut:
            assert all(keeps(path, inequality) for inequality in pooled)
            duty = duty_of(site.rung, network, site.graph, path)
            least[duty] = min(value, least.get(duty, value))
        assert least == {duty: prices.value(trial, duty, cost) for duty, cost in costs.items()}
    return fired


@pytest.mark.parametrize("level", LEVELS)
def test_rows_and_pooled_cuts_leave_exactly_the_legal_duties(level):
    """Each at its true value. Every family of the level fires, and each cut removes the path that it came from."""
    fired = sum((check_model(seed, level) for seed in some_seeds(60)), Counter())
    assert set(fired) == FAMILIES[level]


def test_duration_cuts_hold_at_every_time():
    """Not only where a path happens to violate them, and also for stretches that meet their limit exactly."""
    exactly = Counter()
    for seed in some_seeds(60):
        for site, _, _ in sites(random_prices(seed)[0], "cuts"):
            paths, times = all_paths(site.graph), np.unique(site.graph.start).tolist()
            for stretch in (stretch for stretch in site.stretches if stretch.name != "continuous_driving"):
                legal = [path for path in paths if not any(stretch.breaches(path))][:100]
                cuts = [TooLong(stretch.name, time) for time in times if stretch.most is not None]
                cuts += [TooShort(stretch.name, time, time + 1) for time in times if stretch.least]
                for cut in cuts:
                    (inequality,) = cut.inequalities(site, stretch.owner)
                    assert all(keeps(path, inequality) for path in legal)
                for side, step in (("least", 1), ("most", -1)):
                    if limit := getattr(stretch, side):
                        stricter = stretch._replace(**{side: limit + step})
                        exactly[side] += any(any(stricter.breaches(path)) for path in legal)
    assert exactly["least"] and exactly["most"]


@pytest.mark.parametrize("seed", some_seeds(15))
def test_the_cut_of_a_whole_duty_removes_its_creditings_and_nothing_else(seed):
    """On the time line too, where a duty with a further part has all its arcs."""
    for site, network, _ in sites(random_prices(seed)[0], "plain"):
        paths = all_paths(site.graph)
        duties = [duty_of(site.rung, network, site.graph, path) for path in paths]
        for path, duty in list(zip(paths, duties, strict=True))[:: len(paths) // 4 + 1]:
            steps = site.graph.step[path[site.graph.kind[path] != WAIT]]
            (inequality,) = WholeDuty(tuple(steps)).inequalities(site, site.rung.duty_type)
            assert [keeps(other, inequality) for other in paths] == [other != duty for other in duties]


@pytest.mark.parametrize("level", ["plain", "exact"])
@pytest.mark.parametrize("seed", some_seeds(15))
def test_the_counted_size_is_that_of_the_graph(level, seed):
    """The full presolve reports the size without building the graph."""
    prices, _ = random_prices(seed)
    for _, rung, _ in enumerated(prices, level):
        network = SegmentNetwork(rung.instance, prices.costs)
        graph = build_graph(network, rung, SizeParams())
        assert size_of(network, rung, SizeParams()) == (len(np.unique([0, 1, *graph.tail, *graph.head])), len(graph))
