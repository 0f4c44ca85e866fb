from fractions import Fraction
from itertools import islice

import pytest

from dscert.errors import InternalFaultError
from dscert.options import Options
from dscert.pricing.cpsat import CpSatEngine, engine
from dscert.pricing.engine import Finding, Found
from dscert.pricing.prices import Prices
from tests.pricing.cpsat.helpers import beatable, solved
from tests.support.random_instances import enumerated_delta


class Listed:
    """Stands in for the label search, and knows only the duties that it is given."""

    def __init__(self, costs):
        self.costs, self.opened = costs, 0

    def open(self, prices, relaxation, effort):
        def search(trial, stop):
            values = {Found(*pair): prices.value(trial, *pair) for pair in self.costs.items()}
            return Finding([found for found, value in values.items() if value < 0], min(values.values(), default=0))

        self.opened += 1
        return search


@pytest.fixture
def no_graph_is_small(monkeypatch):
    monkeypatch.setattr(engine, "SMALL_GRAPH", 0)


@pytest.mark.usefixtures("no_graph_is_small")
def test_cp_sat_confirms_the_best_duty():
    """The delta is the label search's, and CP-SAT has been asked."""
    for prices, duals, relaxation, costs in islice(beatable(), 40):
        standing = solved(CpSatEngine(Options(), Listed(costs)), prices, relaxation)
        assert standing.complete
        assert standing.lower == 1 + enumerated_delta(prices.instance, duals, costs)
        assert standing.effort.solver_calls >= 1
        assert 0 < standing.effort.arcs_after <= standing.effort.arcs_before


@pytest.mark.usefixtures("no_graph_is_small")
def test_no_arc_is_left_where_no_duty_beats_its_cost():
    """There is then nothing for CP-SAT to solve."""
    prices, _, relaxation, costs = next(beatable())
    standing = solved(CpSatEngine(Options(), Listed(costs)), Prices(prices.costs, {}), relaxation)
    assert (standing.upper, standing.effort.arcs_after, standing.effort.solver_calls) == (1, 0, 0)


@pytest.mark.usefixtures("no_graph_is_small")
@pytest.mark.parametrize(("error", "message"), [(-1, "nothing as good"), (1, "the label search missed")])
def test_a_disagreement_is_an_internal_fault(error, message):
    """Whether the label search holds its duty to be cheaper than it is, or dearer."""
    prices, _, relaxation, costs = next(beatable())
    best = max(costs, key=lambda duty: prices.gain(duty) / costs[duty])
    wrong = Listed({best: costs[best] + Fraction(error, prices.costs.scale)})
    with pytest.raises(InternalFaultError, match=message):
        solved(CpSatEngine(Options(), wrong), prices, relaxation)


@pytest.mark.parametrize(
    ("options", "small_graph", "opened"),
    [
        (Options(), 0, 1),
        (Options(), 10**6, 0),
        (Options(presolve="bounds"), 0, 0),
        (Options(presolve="none"), 0, 0),
        (Options(relaxation="breaks"), 0, 0),
    ],
)
def test_labels_serve_only_the_full_presolve_of_large_exact_graphs(monkeypatch, options, small_graph, opened):
    """Small instances need no compiling, and the other modes stand on their own."""
    monkeypatch.setattr(engine, "SMALL_GRAPH", small_graph)
    prices, _, relaxation, costs = next(beatable())
    labels = Listed(costs)
    assert solved(CpSatEngine(options, labels), prices, relaxation).complete
    assert labels.opened == opened
