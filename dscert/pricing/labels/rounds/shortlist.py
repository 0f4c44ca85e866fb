"""The few arcs that the next rounds look at. Only a round on the whole network proves anything."""

from collections.abc import Sequence

import numpy as np

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.completion.tables import CompletionBounds
from dscert.pricing.labels.layers import Scope
from dscert.pricing.labels.layout import NO_BOUND, Ints, Mask
from dscert.pricing.labels.sweep import Sweep
from dscert.runtime.compiler import kernel


def shortlist(bounds: CompletionBounds, sweeps: Sequence[Sweep], arcs_per_node: int) -> Scope | None:
    """The sweeps must have ranked the arcs. Returns None if they found no duty."""
    sweeps = [sweep for sweep in sweeps if len(sweep.values)]
    if not sweeps:
        return None
    network = bounds.layers.network.only(_promising_arcs(bounds, sweeps, arcs_per_node))
    return Scope(network, bounds.layers.variant, bounds.shape)


def _promising_arcs(bounds: CompletionBounds, sweeps: Sequence[Sweep], per_node: int) -> Mask:
    """Mark each node's best few arcs, those that begin or end a part, and those of the duties found."""
    network = bounds.layers.network
    tails = network.arcs[:, at.TAIL]
    arc_bounds = np.minimum.reduce([sweep.arc_bounds for sweep in sweeps if sweep.arc_bounds is not None])
    # The arcs that no label reached rank last, by their weights.
    ranks = np.where(arc_bounds < NO_BOUND // 2, arc_bounds, NO_BOUND // 2 + bounds.layers.weights)
    ranked = np.argsort(ranks, kind="stable")
    kept = (network.head >= network.exits) | (tails < network.entries)
    for nodes in (network.head, tails):
        _keep_first_few(ranked, nodes[ranked], per_node, np.zeros(len(network.nodes), np.int64), kept)
    for sweep in sweeps:
        for arcs in sweep.arcs:
            kept[arcs[arcs != at.NO_ARC]] = True
    return kept


@kernel
def _keep_first_few(arcs: Ints, nodes: Ints, per_node: int, counts: Ints, kept: Mask) -> None:
    for place in range(len(arcs)):
        counts[nodes[place]] += 1
        if counts[nodes[place]] <= per_node:
            kept[arcs[place]] = True
