"""The label search and routepricer, a wheel of PathWyse, on the same pricing problem and one thread.

python benchmarks/against_routepricer.py INSTANCE...

The problem is the least reduced cost of a duty of one part with upper limits only and no break rule, under the
instance's own duals. It has no fixed cost, so that the answer is a duty's value and never just 0. Both sides build
their graph first, which is timed apart. Each time is the best of five runs.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from routepricer import PWSolver
from tables import header, row

from dscert import Instance, Options, Stop, read_instance, read_solution
from dscert.model import Duals, DutyType, Element, Limit, Rules
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Prices

SETTINGS = "verbosity = -1\noutput/write = 0\nalgo/default/parallel = 0\n"
UNITS = 10**4  # it counts in whole numbers
PER_PIECE, PER_SECOND = 4, Fraction(1, 120)
MOST_TIME, MOST_DRIVING, MOST_PIECES = 540 * 60, 480 * 60, 3
DUTY_TYPE = DutyType(
    "plain",
    duty_time=Limit(max=MOST_TIME, rate=PER_SECOND),
    driving=Limit(max=MOST_DRIVING),
    pieces=Limit(max=MOST_PIECES, rate=Fraction(PER_PIECE)),
)


class Timed(NamedTuple):
    least: float
    searching: float
    building: float


class Arc(NamedTuple):
    tail: int
    head: int
    weight: float
    uses: tuple[int, int, int]


def best_of_five(run: Callable[[], Timed]) -> Timed:
    runs = [run() for _ in range(5)]
    return Timed(runs[0].least, min(timed.searching for timed in runs), min(timed.building for timed in runs))


def by_labels(instance: Instance, duals: Duals) -> Timed:
    began = time.perf_counter()
    engine, prices = LabelEngine(Options(jobs=1)), Prices(Costs(instance), duals)
    engine.priced_network(prices, DUTY_TYPE)
    built = time.perf_counter()
    least = engine.least_reduced_cost(prices, DUTY_TYPE.name, Stop())
    assert least is not None
    return Timed(float(least), time.perf_counter() - built, built - began)


def arcs_of(instance: Instance, duals: Duals) -> Iterator[Arc]:
    """From the source, 0, to the sink, which is the last node. Every arc into a node comes before those out of it."""
    number = {name: place for place, name in enumerate(instance.elements, 1)}
    prices = {name: float(dual) for name, dual in duals.items()}

    def into(tail: int, head: Element, seconds: int, pieces: int, cost: Fraction) -> Arc:
        weight = float(cost) + float(head.cost) + float(PER_SECOND) * seconds + PER_PIECE * pieces
        return Arc(tail, number[head.id], weight - prices.get(head.id, 0), (seconds, head.driving, pieces))

    yield from (
        into(0, element, element.end - element.start, 1, Fraction(0))
        for element in instance.elements.values()
        if element.can_start
    )
    for name, source in instance.elements.items():
        for link in instance.links_from[name]:
            target = instance.elements[link.target]
            yield into(number[name], target, target.end - source.end, link.kind == "change", link.cost)
        if source.can_end:
            yield Arc(number[name], len(number) + 1, 0, (0, 0, 0))


def by_routepricer(instance: Instance, duals: Duals) -> Timed:
    """Its acyclic mode is wrong on negative weights, so they are shifted by potentials. The path is valued afresh."""
    began, solver, sink = time.perf_counter(), PWSolver(), len(instance.elements) + 1
    arcs = list(arcs_of(instance, duals))
    potential = [0.0] * (sink + 1)
    for tail, head, weight, _ in arcs:
        potential[head] = min(potential[head], potential[tail] + weight)
    solver.createProblem()
    solver.setNumNodes(sink + 1)
    solver.setDirected(True)
    solver.setCyclic(False)
    solver.setOrigin(0)
    solver.setDestination(sink)
    solver.initProblem()
    resources = [solver.addResource("TIME") for _ in range(3)]
    for resource, most in zip(resources, (MOST_TIME, MOST_DRIVING, MOST_PIECES), strict=True):
        solver.setResBounds(resource, 0, most)
    for tail, head, weight, uses in arcs:
        solver.addArc(tail, head)
        solver.setArcCost(tail, head, round(UNITS * (weight + potential[tail] - potential[head])))
        for resource, amount in zip(resources, uses, strict=True):
            solver.setResArcConsumption(resource, tail, head, amount)
    solver.buildProblem()
    solver.setAlgorithms(["PWAcyclic"])
    solver.setupAlgorithms()
    built = time.perf_counter()
    solver.solve()
    searching = time.perf_counter() - built
    weights, tour = {arc[:2]: arc.weight for arc in arcs}, list(solver.getSolutionTour(0))
    return Timed(min(0, sum(weights[pair] for pair in pairwise(tour))), searching, built - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", nargs="+", type=Path)
    folders = sorted(
        (path.resolve() for path in parser.parse_args().instances), key=lambda path: (path / "links.csv").stat().st_size
    )
    header("instance", "least reduced cost", "labels", "routepricer", "times", "with building: labels", "routepricer")
    for folder in folders:
        whole = read_instance(folder)
        instance = Instance(whole.elements, whole.links, Rules("plain", {DUTY_TYPE.name: DUTY_TYPE}))
        duals = read_solution(folder / "solution", whole).duals or {}
        ours = best_of_five(partial(by_labels, instance, duals))
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):  # it reads its settings from the current folder
            Path("pathwyse.set").write_text(SETTINGS)
            theirs = best_of_five(partial(by_routepricer, instance, duals))
        if abs(theirs.least - ours.least) > 1e-3:
            sys.exit(f"on {folder} routepricer finds {theirs.least} and the labels {ours.least}")
        searches = (f"{1000 * timing.searching:,.1f} ms" for timing in (ours, theirs))
        totals = (f"{1000 * (timing.searching + timing.building):,.0f} ms" for timing in (ours, theirs))
        row(folder.name, f"{ours.least:.4f}", *searches, f"{theirs.searching / ours.searching:,.1f}", *totals)


if __name__ == "__main__":
    main()
