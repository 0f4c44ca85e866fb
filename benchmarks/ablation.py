"""What each heuristic of pricing, of column generation and of the search for a plan gains, by switching it off.

python benchmarks/ablation.py {pricing,generation,planning} INSTANCE... [--only HEURISTIC...] [--seeds COUNT]

Each cell holds one figure for each seed, so the spread within the row `none` is the noise. Seconds are processor time
on one thread, with no start-up. "Short at half" is how far the bound was from its end after half of that time.
"""

import argparse
import time
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from tables import header, row

from dscert import Certificate, Instance, Options, generate, read_instance, solve
from dscert.master.planning.parameters import DivePace
from dscert.master.rounds import NO_BEAM
from dscert.master.tuning import Tuning

OPTIONS = Options(engine="labels", prove="lp", jobs=1)
HUGE = 10**9
WARM_UP_TASKS = 400  # enough links for shortlists, so that every kernel is compiled

SWITCHES: Mapping[str, Mapping[str, Mapping[str, Any]]] = {
    "pricing": {
        "none": {},
        "node-copies": {"labels.tables.most_node_copies": 0},
        "counted-changes": {"labels.tables.most_counted_changes": 0},
        "balance-levels": {"labels.tables.balance_levels": 1},
        "time-groups": {"labels.sweeps.time_groups": 1},
        "reach": {"labels.rounds.first_reach": 1, "labels.rounds.least_reach": 1},
        "variants": {"labels.rounds.variants": 1},
        "overlap": {"labels.rounds.most_overlap": HUGE},
    },
    "generation": {
        "none": {},
        "proximal-steps": {"most_proximal_rounds": 0},
        "careful-steps": {"careful_step": Tuning().generation.rough_step, "careful_rounds": 0},
        "purge": {"duties_per_row": HUGE},
        "descent-ranking": {"batches_per_ranking": HUGE},
        "beams": {"wild_beam": NO_BEAM, "rough_beam": NO_BEAM, "close_beam": NO_BEAM},
        "close-beam": {"close_beam": NO_BEAM},
        "rough-depth": {"rough_depth_divisor": HUGE},
        "look-ahead": {"look_ahead": 0},
        "rounds-for-bound": {"least_infeasibility_for_bound": HUGE},
        "shortlists": {"short_rounds": 0},
        "box": {"first_radius": 1},
        "sifting": {"column_margin": HUGE},
    },
    "planning": {
        "none": {},
        "rough-plan": {"rough_plan_rounds": ()},
        "single-last-duties": {"pace": DivePace(last_duties=0)},
        "second-dive": {"most_duties_for_second_dive": 0},
        "dive-end-mips": {"dive_end_rows": ()},
        "neighbourhoods": {"patience": 0},
        "quick-mip": {"most_quick_rows": 0, "quick_tries": 0},
        "quick-tries": {"quick_tries": 0},
        "surcharge": {"surcharge": 0},
        "wide-rounds": {"wide_rounds": 0},
        "related-duties": {"unrelated_weight": HUGE},
        "wasteful-duties": {"waste_weight": 0},
    },
}


def changed(params: Any, path: str, value: Any) -> Any:
    """A copy with a new value at the dotted path."""
    name, _, rest = path.partition(".")
    return replace(params, **{name: changed(getattr(params, name), rest, value) if rest else value})


def short_at_half(certificate: Certificate) -> float:
    ends = list(accumulate(round_.seconds for round_ in certificate.rounds))
    early = [round_.bound for round_, end in zip(certificate.rounds, ends, strict=True) if end <= ends[-1] / 2]
    return float(1 - max(early, default=0) / certificate.lower_bound)


def figures(instance: Instance, tuning: Tuning, wants_plan: bool) -> tuple[str, str, str]:
    began = time.process_time()
    certificate = solve(instance, OPTIONS, integer=wants_plan, tuning=tuning)
    seconds = time.process_time() - began
    quality = f"{float(certificate.rmlp_value):,.2f}" if wants_plan else f"{short_at_half(certificate):.2%}"
    if certificate.stopped_by:
        quality += f" ({certificate.stopped_by})"
    return f"{seconds:.1f}", str(len(certificate.rounds)), quality


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("stage", choices=SWITCHES)
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--only", nargs="+", metavar="HEURISTIC")
    parser.add_argument("--seeds", type=int, default=2)
    arguments = parser.parse_args()
    switches = SWITCHES[arguments.stage]
    if unknown := set(arguments.only or ()) - set(switches):
        parser.error(f"{', '.join(sorted(unknown))} is not among {', '.join(switches)}")
    wants_plan = arguments.stage == "planning"

    solve(generate(WARM_UP_TASKS), OPTIONS)
    header("instance", "switched off", "seconds", "rounds", "cost of the plan" if wants_plan else "short at half")
    for folder in arguments.instances:
        instance = read_instance(folder)
        for heuristic in arguments.only or switches:
            tuning = Tuning()
            for path, value in switches[heuristic].items():
                tuning = changed(tuning, f"{arguments.stage}.{path}", value)
            tunings = [replace(tuning, seed=seed) for seed in range(arguments.seeds)]
            runs = [figures(instance, tuning, wants_plan) for tuning in tunings]
            row(folder.name, heuristic, *(" / ".join(cells) for cells in zip(*runs, strict=True)))


if __name__ == "__main__":
    main()
