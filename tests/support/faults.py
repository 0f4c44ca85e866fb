"""Faults to plant in the label search. `python -m tests.support.faults NAME ARGUMENTS` runs dscert with one."""

import runpy
import sys
from unittest.mock import patch

from dscert.pricing.labels.completion.tables import CompletionBounds
from dscert.pricing.labels.forward import set_labels
from dscert.pricing.labels.layers import ONE_GROUP
from dscert.pricing.labels.layout import EXACT, NARROWED, UNREACHABLE
from dscert.pricing.labels.network import LabelNetwork


def hidden_task(name="L3B1T13"):
    """The search never gains by it. This one lies on the duty that sets the demo's delta."""
    gains = LabelNetwork.gains

    def without(network, prices):
        hidden = gains(network, prices).copy()
        hidden[network.ids.index(name)] = 0
        return hidden

    return patch.object(LabelNetwork, "gains", without)


def high_tables():
    """Every completion bound is too high, so good labels are dropped."""
    fill = CompletionBounds._fill

    def too_high(bounds, task, gaps):
        fill(bounds, task, gaps)
        _, table, _ = task
        table[table < UNREACHABLE // 2] += 2**15

    return patch.object(CompletionBounds, "_fill", too_high)


def eager_dominance():
    """Of the labels at a node and stage, the one of the lowest bound wins, whatever it has used up."""

    def keeping_one(search, *others):
        outcome = set_labels(search._replace(lists=search.lists._replace(beam=1, key_bits=ONE_GROUP)), *others)
        return EXACT if outcome == NARROWED else outcome

    return patch("dscert.pricing.labels.sweep.set_labels", keeping_one)


FAULTS = {fault.__name__: fault for fault in (hidden_task, high_tables, eager_dominance)}

if __name__ == "__main__":
    with FAULTS[sys.argv.pop(1)]():
        runpy.run_module("dscert", run_name="__main__")
