"""The few arcs and break rules that the next rounds look at. Only a round on the whole network proves anything."""

from collections.abc import Sequence

import numpy as np

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds.tables import Bounds
from dscert.pricing.labels.engine import Ground
from dscert.pricing.labels.layout import NO_BOUND, Ints, Mask
from dscert.pricing.labels.sweep import Sweep
from dscert.runtime.compiler import kernel

ARCS_PER_NODE = 3  # in, and as many out
RARE_RULE = 0.01  # of the duties found


def shortlist(bounds: Bounds, sweeps: Sequence[Sweep]) -> Ground | None:
    """None if the sweeps, which scouted, found no duty."""
    if not (sweeps := [own for own in sweeps if len(own.values)]):
        return None
    network, through = bounds.layers.network, np.minimum.reduce([s.through for s in sweeps if s.through is not None])
    # An arc that no label reached ranks last, by its own weight.
    ranked = np.argsort(
        np.where(through < NO_BOUND // 2, through, NO_BOUND // 2 + bounds.layers.weights), kind="stable"
    )
    kept = (network.head >= network.exits) | (network.arcs[:, at.TAIL] < network.entries)
    for nodes in (network.head, network.arcs[:, at.TAIL]):
        _keep_first_few(ranked, nodes[ranked], np.zeros(len(network.nodes), np.int64), kept)
    for arcs in (arcs for own in sweeps for arcs in own.arcs):
        kept[arcs[arcs != at.NO_ARC]] = True
    used = map(np.concatenate, zip(*(own.layers for own in sweeps), strict=True))
    shape = [
        [
            rule
            for number, rule in enumerate(rules)
            if np.mean(numbers == number) >= min(RARE_RULE, 1 / (len(rules) + 1))
        ]
        for rules, numbers in zip(bounds.shape, used, strict=True)
    ]
    return Ground(network.only(kept), bounds.layers.duty_type, shape)


@kernel
def _keep_first_few(arcs: Ints, nodes: Ints, counts: Ints, kept: Mask) -> None:
    for place in range(len(arcs)):
        counts[nodes[place]] += 1
        kept[arcs[place]] |= counts[nodes[place]] <= ARCS_PER_NODE
