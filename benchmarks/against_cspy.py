"""The label search and cspy on the same pricing problem, on one thread.

python benchmarks/against_cspy.py INSTANCE... [--time-limit SECONDS]

cspy is right only with upper limits, so the problem is the least reduced cost of a duty of one part with no break
rule, under the instance's own duals. It has no fixed cost, so that the answer is a duty's value and never just 0.
Both sides build their graph first, which is timed apart. Each time is the best of three runs, if they are short.
"""

import argparse
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

import networkx
import numpy as np
from cspy import BiDirectional
from tables import header, row

from dscert import Instance, Options, Stop, read_instance, read_solution
from dscert.model import Duals, DutyType, Element, Limit, Rules
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Prices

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


def best_of_three(run: Callable[[], Timed]) -> Timed:
    runs = [run()]
    runs += [run(), run()] if runs[0].searching < 5 else []
    return min(runs, key=lambda timed: timed.searching)


def by_labels(instance: Instance, duals: Duals) -> Timed:
    began = time.perf_counter()
    engine, prices = LabelEngine(Options(jobs=1)), Prices(Costs(instance), duals)
    engine.priced_network(prices, DUTY_TYPE)
    built = time.perf_counter()
    least = engine.least_reduced_cost(prices, DUTY_TYPE.name, Stop())
    assert least is not None
    return Timed(float(least), time.perf_counter() - built, built - began)


def by_cspy(instance: Instance, duals: Duals, direction: str, limit: float) -> Timed:
    began = time.perf_counter()
    graph = networkx.DiGraph(n_res=3)

    def add(tail: str, head: Element, seconds: int, pieces: int, cost: Fraction | int) -> None:
        weight = cost + head.cost + PER_SECOND * seconds + PER_PIECE * pieces - duals.get(head.id, 0)
        graph.add_edge(tail, head.id, weight=float(weight), res_cost=np.array([seconds, head.driving, pieces]))

    for element in instance.elements.values():
        if element.can_start:
            add("Source", element, element.end - element.start, 1, 0)
        if element.can_end:
            graph.add_edge(element.id, "Sink", weight=0.0, res_cost=np.zeros(3))
    for link in instance.links.values():
        source, target = instance.elements[link.source], instance.elements[link.target]
        add(source.id, target, target.end - source.end, link.kind == "change", link.cost)
    search = BiDirectional(
        graph, [MOST_TIME, MOST_DRIVING, MOST_PIECES], [0, 0, 0], direction=direction, time_limit=limit
    )
    built = time.perf_counter()
    search.run()
    return Timed(min(0, search.total_cost or 0), time.perf_counter() - built, built - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    header("instance", "least reduced cost", "labels", "cspy forward", "cspy from both ends", "building: ours, cspy")
    for folder in sorted(arguments.instances, key=lambda folder: (folder / "elements.csv").stat().st_size):
        whole = read_instance(folder)
        instance = Instance(whole.elements, whole.links, Rules("plain", {DUTY_TYPE.name: DUTY_TYPE}))
        duals = read_solution(folder / "solution", whole).duals or {}
        ours, cells = best_of_three(partial(by_labels, instance, duals)), []
        for direction in ("forward", "both"):
            theirs = best_of_three(partial(by_cspy, instance, duals, direction, arguments.time_limit))
            is_stopped = theirs.searching >= arguments.time_limit
            if theirs.least < ours.least - 1e-6 or (theirs.least > ours.least + 1e-6 and not is_stopped):
                sys.exit(f"on {folder} cspy finds {theirs.least} and the labels {ours.least}")
            times = f"{theirs.searching / ours.searching:,.0f} times"
            cells.append(f"{'stopped: ' * is_stopped}{1000 * theirs.searching:,.0f} ms ({times})")
        building = f"{1000 * ours.building:,.0f} ms, {1000 * theirs.building:,.0f} ms"
        row(folder.name, f"{ours.least:.4f}", f"{1000 * ours.searching:.1f} ms", *cells, building)


if __name__ == "__main__":
    main()
