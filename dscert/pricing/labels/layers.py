"""A duty type's rules under one trial, as the bundles that the kernels read. A layer is one part under one rule."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.completion.backward import align_levels
from dscert.pricing.labels.completion.views import Scales, row_length
from dscert.pricing.labels.layout import Graph, Ints, Junction
from dscert.pricing.labels.network import LabelNetwork
from dscert.pricing.labels.parameters import LabelParams
from dscert.pricing.labels.rules import totals
from dscert.pricing.labels.rules.breaks import Breaks, breaks_of
from dscert.pricing.labels.rules.day import Day, DayRules
from dscert.pricing.labels.rules.part import Rules
from dscert.pricing.labels.rules.pay import pay_of
from dscert.pricing.labels.rules.tallies import PricedTallies
from dscert.pricing.labels.rules.totals import (
    DRIVING,
    LEAST,
    MOST,
    PART_PIECES,
    PART_TIME,
    PART_WORK,
    PIECES,
    SPREAD,
    STRETCH_WORK,
    TARGET,
    TIME,
    UNDER,
    WORK,
)
from dscert.pricing.lowering import Variant
from dscert.pricing.prices import Prices, Trial

ONE_GROUP = 62
"""No time has so many bits, so with these `key_bits` all labels at a node meet for dominance."""

TABLE_VALUE_BITS = 27
"""Values are shifted down until four times the largest has this many bits. Sums then stay far below `UNREACHABLE`."""


class Scope(NamedTuple):
    """One sweep covers the duties of a variant on a network, with a choice of break rules for each part."""

    network: LabelNetwork
    variant: Variant
    shape: Sequence[Sequence[BreakRule]]


class Weighting(NamedTuple):
    """`arc_gains` are the gains of the network's arcs, weighted by the trial."""

    prices: Prices
    trial: Trial
    arc_gains: Ints


class Resolution(NamedTuple):
    """The most buckets of time and levels of balance in a table. Finer tables cost more, and leave fewer labels."""

    buckets: int
    levels: int = 1
    only_view: int | None = None


@dataclass(frozen=True)
class Layer:
    """All that the kernels need to know of one part under one break rule."""

    graph: Graph
    junction: Junction
    rules: Rules
    day: DayRules | None
    scales: Scales
    settled_levels: int  # the first of them, which hold the balances that may end a part
    key_bits: int  # labels meet for dominance if their duty times agree but for so many low bits


class Layers:
    """Makes the layers of a scope. Every linear price lies on the arcs, in `weights`, and the rest in `constant`."""

    def __init__(self, scope: Scope, weighting: Weighting, resolution: Resolution, params: LabelParams) -> None:
        network, self.variant, duty_type = scope.network, scope.variant, scope.variant.duty_type
        self.network, self.duty_type, self.parts = network, duty_type, len(scope.shape)
        self.resolution, self.params = resolution, params
        prices, trial, arc_gains = weighting
        costs, weight = prices.costs, trial.cost_weight
        self.tick = costs.tick

        self._limits, rates, totals_constant = totals.limits_of(duty_type, costs, weight, len(network.ids))
        self.pay, pay_constant = pay_of(duty_type, costs, weight, network.rests_never_drive)
        _, latest_end = totals.span(duty_type.end, self.tick)
        self._totals = totals.Totals(
            limits=self._limits,
            compared=np.zeros(0, np.int64),  # `totals_of` finds them for each layer
            latest_end=min(latest_end, network.latest),
            hinged=totals.hinged_column(duty_type),
        )
        self._limits[TIME, MOST] = min(self._limits[TIME, MOST], self.pay.most + self.pay.placed.cap)

        tallies = PricedTallies(self.variant, network, weight, self.tick)
        self._day = Day(duty_type, network, self.pay, tallies, costs)
        self.label_width = self._day.label_width

        self._work_rate = rates[WORK]
        self._saved_per_credited_tick = rates[WORK] + tallies.saved_per_credited_tick
        per_piece = rates[PIECES] + rates[PART_PIECES]
        per_tick = rates[WORK] + rates[TIME] + rates[SPREAD] + self.pay.slope
        fixed_cost = costs.units(duty_type.cost + duty_type.parts.price(self.parts))
        self.constant = weight * fixed_cost - trial.weighted(prices.gain_of_variant(self.variant))
        self.constant += self.parts * per_piece + totals_constant + pay_constant + tallies.constant(self.parts)
        self.weights: Ints = weight * network.cost - arc_gains + (per_tick + rates[PART_TIME]) * network.length
        self.weights += rates[DRIVING] * network.arcs[:, at.DRIVE] + per_piece * network.arcs[:, at.CHANGE]
        self.weights += tallies.arc_weights()

        def junction(is_first: bool) -> Junction:
            first_gate, gates, links, cost = network.gates(duty_type, is_first)
            weights = weight * cost + per_tick * gates[:, at.GATE_WORK] + tallies.gate_weights(gates, links)
            return Junction(first_gate, gates, weights, rates[SPREAD] + tallies.gap_rate)

        self._junctions = [junction(is_first=True)]
        if self.parts > 1:
            self._junctions.append(junction(is_first=False))
        self._size_tables([int(most) for most in self._limits[:, MOST]])
        self.value_bits = max(0, (4 * prices.largest_value(trial)).bit_length() - TABLE_VALUE_BITS)

    def _size_tables(self, maxima: list[int]) -> None:
        """Find the longest duty time, and from it the axes of the tables."""
        parts = self.parts
        self._is_linked = self.duty_type.linked_parts and parts > 1
        least_gap = max(1, totals.span(self.duty_type.part_gap, self.tick)[0])
        by_parts = max(0, maxima[SPREAD] - (parts - 1) * least_gap) if self._is_linked else parts * maxima[PART_TIME]
        self.time_cap: int = min(maxima[TIME], maxima[SPREAD], by_parts, self.network.horizon)

        changes = min(maxima[PIECES] - parts, parts * (maxima[PART_PIECES] - 1))
        self._counts_changes = 0 <= changes <= self.params.tables.most_counted_changes
        self.change_counts = changes + 1 if self._counts_changes else 1

        self.bucket_bits = (self.time_cap // self.resolution.buckets).bit_length()
        indexed = min(self.time_cap, maxima[PART_TIME]) if parts <= 2 and not self._is_linked else self.time_cap
        self.buckets = row_length(indexed, self.bucket_bits)

    def layer(self, part: int, rule: BreakRule) -> Layer:
        network, is_last = self.network, part == self.parts - 1
        of_layer = totals.totals_of(self._totals, rule, self.tick, 0 if is_last else network.horizon)
        # More credit only lowers the work and the balance. That can hurt only if a limit or a price asks for work.
        # A tally may rise with it, but the duty's true cost does not, and some variant has that cost.
        asks_for_work = of_layer.limits[[WORK, PART_WORK, STRETCH_WORK], LEAST].any()
        credit_never_hurts = not asks_for_work and self._work_rate >= of_layer.limits[WORK, UNDER]
        breaks = breaks_of(rule, self.tick, credit_never_hurts)
        rules = Rules(part, is_last, of_layer, breaks, network.limits_pieces_before, self._saved_per_credited_tick)
        is_open = network.open_arcs(self.variant, part, self.parts - 1 - part)
        graph = Graph(network.nodes, network.arcs, self.weights, is_open, network.entries, network.exits)
        junction = self._junctions[0 if part == 0 else 1]
        day = self._day.rules_of(rule, is_first=part == 0)
        scales, settled_levels = self._scales(rule, rules, graph)
        is_timed = self.pay.is_used or any(column in of_layer.compared for column in (TIME, WORK, SPREAD, PART_TIME))
        key_bits = (self.time_cap // self.params.sweeps.time_groups).bit_length() if is_timed else ONE_GROUP
        return Layer(graph, junction, rules, day, scales, settled_levels, key_bits)

    def _scales(self, rule: BreakRule, rules: Rules, graph: Graph) -> tuple[Scales, int]:
        """What the layer's tables are indexed by, and how many of their levels may end a part."""
        limits = rules.totals.limits
        least_credit = sum(rule.blocks) // self.tick
        longest = min(self.time_cap, int(limits[PART_TIME, MOST]))
        if rule.kind == "none":
            longest = min(longest, *map(int, limits[[PART_WORK, WORK, STRETCH_WORK], MOST]))
        most_work = min(longest - least_credit, int(limits[PART_WORK, MOST]))
        # The first part's resources are its own, and a later last part counts its own down. Others count the duty's.
        counts_down = rules.is_last and rules.part > 0 and not self._is_linked
        work_cap, time_cap = (most_work, longest) if counts_down or rules.part == 0 else (self.time_cap, self.time_cap)
        by_resource = {TIME: (time_cap, least_credit), WORK: (min(work_cap, int(limits[WORK, MOST])), 0)}
        hinged = rules.totals.hinged
        views = []
        for resource, is_linear in self._views():
            cap, uncounted = by_resource[resource]
            under = limits[hinged, UNDER] if resource in (TIME, hinged) else 0
            linear_price, hinged_price = (under, 0) if is_linear else (0, under)
            hinge_at = limits[hinged, TARGET] + (uncounted if hinged == WORK else 0)
            views.append((resource, cap, uncounted, linear_price, hinged_price, hinge_at))
        edges, settled, level_bits = self._levels(rules.breaks, graph, longest)
        scales = Scales(
            views=np.array(views, np.int64),
            edges=edges,
            counts_down=counts_down,
            counts_changes=self._counts_changes,
            bucket_bits=self.bucket_bits,
            levels=2 * settled or 1,
            level_bits=level_bits,
            value_bits=self.value_bits,
        )
        return scales, settled or 1

    def _views(self) -> list[tuple[int, bool]]:
        """Each view's resource, and whether it prices a shortfall from the target along a line. Any choice is valid.

        The time view alone takes credited breaks for work, so it misses part of that price. The linear one does not.
        """
        is_priced = self._limits[self._totals.hinged, UNDER] > 0
        is_timed = self.time_cap < self.network.horizon
        views = [(TIME, True)] if is_priced and is_timed else []
        views.append((TIME, False))
        is_work_tight = self._limits[WORK, MOST] < self.params.tables.tight_work_share * self.time_cap
        if is_work_tight or (self._limits[WORK, UNDER] and not is_timed):
            views.append((WORK, False))
        return views if self.resolution.only_view is None else [views[self.resolution.only_view]]

    def _levels(self, breaks: Breaks, graph: Graph, longest: int) -> tuple[Ints, int, int]:
        """Each node's edge, the number of levels on each side of 0, and their bits. Only a plain quotient has any."""
        edges = np.zeros(len(self.network.clock), np.int64)
        if not breaks.repaid_per_break or len(breaks.stages) > 1 or self.resolution.levels == 1:
            return edges, 0, 0
        # They span half of what a part can owe, on each side. More counts as less, which is valid.
        most_owed = max(0, longest) * (breaks.owed_per_work + breaks.owed_per_driving)
        bits = (most_owed // self.resolution.levels).bit_length()
        settled = (most_owed // 2 >> bits) + 1
        edges -= settled << bits
        edges[graph.exits :] += 1
        align_levels(edges, 1 << bits, graph, breaks)
        return edges, settled, bits
