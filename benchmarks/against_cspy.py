"""The label search and cspy on the same pricing problem, on one thread.

python benchmarks/against_cspy.py INSTANCE... [--time-limit SECONDS]

cspy is right only with upper limits, so the problem is the least reduced cost of a duty of one part with no break
rule, under the instance's own duals. cspy's time leaves out the building of its graph; ours includes it.
"""

import argparse
import sys
import time
from fractions import Fraction
from pathlib import Path

import networkx
import numpy as np
from cspy import BiDirectional
from tables import header, row

from dscert import Instance, Options, Stop, read_instance, read_solution
from dscert.model import Duals, DutyType, Element, Limit, Rules
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Costs, Prices

FIXED, PER_PIECE, PER_SECOND = 120, 4, Fraction(1, 120)
MOST_TIME, MOST_DRIVING, MOST_PIECES = 540 * 60, 480 * 60, 3
DUTY_TYPE = DutyType(
    "plain",
    Fraction(FIXED),
    duty_time=Limit(max=MOST_TIME, rate=PER_SECOND),
    driving=Limit(max=MOST_DRIVING),
    pieces=Limit(max=MOST_PIECES, rate=Fraction(PER_PIECE)),
)


def by_labels(instance: Instance, duals: Duals) -> tuple[float, float]:
    began = time.perf_counter()
    least = LabelEngine(Options(jobs=1)).least_reduced_cost(Prices(Costs(instance), duals), DUTY_TYPE.name, Stop())
    assert least is not None
    return float(least), time.perf_counter() - began


def by_cspy(instance: Instance, duals: Duals, direction: str, limit: float) -> tuple[float, float]:
    graph = networkx.DiGraph(n_res=3)

    def add(tail: str, head: Element, seconds: int, pieces: int, cost: Fraction | int) -> None:
        weight = cost + head.cost + PER_SECOND * seconds + PER_PIECE * pieces - duals.get(head.id, 0)
        graph.add_edge(tail, head.id, weight=float(weight), res_cost=np.array([seconds, head.driving, pieces]))

    for element in instance.elements.values():
        if element.can_start:
            add("Source", element, element.end - element.start, 1, FIXED)
        if element.can_end:
            graph.add_edge(element.id, "Sink", weight=0.0, res_cost=np.zeros(3))
    for link in instance.links.values():
        source, target = instance.elements[link.source], instance.elements[link.target]
        add(source.id, target, target.end - source.end, link.kind == "change", link.cost)
    search = BiDirectional(
        graph, [MOST_TIME, MOST_DRIVING, MOST_PIECES], [0, 0, 0], direction=direction, time_limit=limit
    )
    began = time.perf_counter()
    search.run()
    return min(0, search.total_cost or 0), time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=20)
    arguments = parser.parse_args()
    header("instance", "least reduced cost", "labels", "cspy forward", "cspy from both ends")
    for folder in arguments.instances:
        whole = read_instance(folder)
        instance = Instance(whole.elements, whole.links, Rules("plain", {DUTY_TYPE.name: DUTY_TYPE}))
        duals = read_solution(folder / "solution", whole).duals or {}
        by_labels(instance, duals)  # loads the compiled code
        least, seconds = by_labels(instance, duals)
        cells = []
        for direction in ("forward", "both"):
            theirs, taken = by_cspy(instance, duals, direction, arguments.time_limit)
            is_stopped = taken >= arguments.time_limit
            if theirs < least - 1e-6 or (theirs > least + 1e-6 and not is_stopped):
                sys.exit(f"on {folder} cspy finds {theirs} and the labels {least}")
            cells.append(f"{'stopped: ' * is_stopped}{taken:.2f} s ({taken / seconds:.0f} times)")
        row(folder.name, f"{least:.4f}", f"{seconds:.3f} s", *cells)


if __name__ == "__main__":
    main()
