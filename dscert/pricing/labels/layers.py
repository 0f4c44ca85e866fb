"""A duty type's rules under one trial, as the bundles that the kernels read. A layer is one part under one rule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule, DutyType
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds.backward import align_levels
from dscert.pricing.labels.bounds.views import Scales
from dscert.pricing.labels.layout import Graph, Ints, Junction
from dscert.pricing.labels.network import Network
from dscert.pricing.labels.rules import totals
from dscert.pricing.labels.rules.breaks import Breaks, breaks_of
from dscert.pricing.labels.rules.day import DayRules, day_rules_of
from dscert.pricing.labels.rules.part import Rules
from dscert.pricing.labels.rules.pay import pay_of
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
from dscert.pricing.prices import Prices, Trial
from dscert.runtime.compiler import LANES

MOST_COUNTED_CHANGES = 5
TIME_KEYS = 20  # about this many groups of labels at a node meet for dominance
TIGHT_WORK = 0.85  # a max on work below this share of the time earns a view of its own


class Grain(NamedTuple):
    """The most buckets of time and levels of balance in a table. Finer tables cost more, and leave fewer labels."""

    buckets: int
    levels: int
    only_view: int | None = None


@dataclass(frozen=True)
class Layer:
    graph: Graph
    junction: Junction
    rules: Rules
    day: DayRules | None
    scales: Scales
    settled_levels: int  # the first of them, which hold the balances that may end a part
    key_bits: int


class Layers:
    """Every linear price lies on the arcs, in `weights`. `gains` are those of the arcs, weighted by the trial."""

    def __init__(
        self, network: Network, prices: Prices, trial: Trial, gains: Ints, duty_type: DutyType, parts: int, grain: Grain
    ) -> None:
        self.network, self.duty_type, self.parts, self.grain = network, duty_type, parts, grain
        costs, weight = prices.costs, trial.cost_weight
        self.tick = costs.tick
        self._limits, rates, of_totals = totals.limits_of(duty_type, costs, weight, len(network.ids))
        self.pay, of_pay = pay_of(duty_type, costs, weight, network.rests_never_drive)
        latest_end = min(totals.span(duty_type.end, self.tick)[1], network.latest)
        self._totals = totals.Totals(self._limits, self._limits[0], latest_end, totals.hinged_column(duty_type))
        self._limits[TIME, MOST] = min(self._limits[TIME, MOST], self.pay.most + self.pay.placed.cap)

        per_piece, self._work_rate = rates[PIECES] + rates[PART_PIECES], rates[WORK]
        fixed_cost = costs.units(duty_type.cost + duty_type.parts.price(parts))
        self.constant = weight * fixed_cost - trial.weighted(prices.type_gain[duty_type.name])
        self.constant += parts * per_piece + of_totals + of_pay
        per_tick = rates[WORK] + rates[TIME] + rates[SPREAD] + self.pay.slope
        self.weights: Ints = weight * network.cost - gains + (per_tick + rates[PART_TIME]) * network.length
        self.weights += rates[DRIVING] * network.arcs[:, at.DRIVE] + per_piece * network.arcs[:, at.CHANGE]
        self._junctions = [
            Junction(
                own.first_gate, own.gates, weight * own.cost + per_tick * own.gates[:, at.GATE_WORK], rates[SPREAD]
            )
            for own in (network.gates(duty_type, is_first) for is_first in (True, False)[:parts])
        ]
        self._size_tables([int(most) for most in self._limits[:, MOST]])
        self.value_bits = max(0, (4 * prices.largest_value(trial)).bit_length() - 27)

    def _size_tables(self, maxima: list[int]) -> None:
        parts, self._is_linked = self.parts, self.duty_type.linked_parts and self.parts > 1
        least_gap = max(1, totals.span(self.duty_type.part_gap, self.tick)[0])
        by_parts = max(0, maxima[SPREAD] - (parts - 1) * least_gap) if self._is_linked else parts * maxima[PART_TIME]
        self.time_cap: int = min(maxima[TIME], maxima[SPREAD], by_parts, self.network.horizon)
        changes = min(maxima[PIECES] - parts, parts * (maxima[PART_PIECES] - 1))
        self._counts_changes = 0 <= changes <= MOST_COUNTED_CHANGES
        self.change_counts = changes + 1 if self._counts_changes else 1
        self.bucket_bits = (self.time_cap // self.grain.buckets).bit_length()
        indexed = min(self.time_cap, maxima[PART_TIME]) if parts <= 2 and not self._is_linked else self.time_cap
        self.buckets = -(((indexed >> self.bucket_bits) + 2) // -LANES) * LANES

    def layer(self, part: int, rule: BreakRule) -> Layer:
        network, is_last = self.network, part == self.parts - 1
        own = totals.totals_of(self._totals, rule, self.tick, 0 if is_last else network.horizon)
        # More credit only lowers the work and the balance, which then no limit and no price can regret.
        asks_for_work = own.limits[[WORK, PART_WORK, STRETCH_WORK], LEAST].any()
        breaks = breaks_of(rule, self.tick, not asks_for_work and self._work_rate >= own.limits[WORK, UNDER])
        rules = Rules(part, is_last, own, breaks, network.limits_pieces_before, self._work_rate)
        is_open = network.open_arcs(self.duty_type.name, part, self.parts - 1 - part)
        graph = Graph(network.nodes, network.arcs, self.weights, is_open, network.entries, network.exits)
        day = day_rules_of(self.duty_type, rule, self.pay, network.gaps, self.tick)
        is_timed = self.pay.is_used or any(column in own.compared for column in (TIME, WORK, SPREAD, PART_TIME))
        key_bits = (self.time_cap // TIME_KEYS).bit_length() if is_timed else 62
        return Layer(graph, self._junctions[part > 0], rules, day, *self._scales(rule, rules, graph), key_bits)

    def _scales(self, rule: BreakRule, rules: Rules, graph: Graph) -> tuple[Scales, int]:
        limits, least_credit = rules.totals.limits, sum(rule.blocks) // self.tick
        longest = min(self.time_cap, int(limits[PART_TIME, MOST]))
        if rule.kind == "none":
            longest = min(longest, *map(int, limits[[PART_WORK, WORK, STRETCH_WORK], MOST]))
        most_work = min(longest - least_credit, int(limits[PART_WORK, MOST]))
        # The first part's resources are its own, and a later last part counts its own down. Others count the duty's.
        counts_down = rules.is_last and rules.part > 0 and not self._is_linked
        work_cap, time_cap = (most_work, longest) if counts_down or rules.part == 0 else (self.time_cap, self.time_cap)
        by_resource = {TIME: (time_cap, least_credit), WORK: (min(work_cap, int(limits[WORK, MOST])), 0)}
        hinged, views = rules.totals.hinged, []
        for own, is_linear in self._views():
            under = limits[hinged, UNDER] * (own in (TIME, hinged))
            target = limits[hinged, TARGET] + by_resource[own][1] * (hinged == WORK)
            views.append((own, *by_resource[own], under * is_linear, under * (not is_linear), target))
        edges, settled, level_bits = self._levels(rules.breaks, graph, longest)
        sizes = self.bucket_bits, 2 * settled or 1, level_bits, self.value_bits
        return Scales(np.array(views, np.int64), edges, counts_down, self._counts_changes, *sizes), settled or 1

    def _views(self) -> list[tuple[int, bool]]:
        """Each view's resource, and whether it prices a shortfall from the target along a line. Any choice is valid.

        The time view alone takes credited breaks for work, so it misses part of that price. The linear one does not.
        """
        is_priced, is_timed = self._limits[self._totals.hinged, UNDER] > 0, self.time_cap < self.network.horizon
        views = [(TIME, True)] if is_priced and is_timed else []
        views.append((TIME, False))
        if self._limits[WORK, MOST] < TIGHT_WORK * self.time_cap or (self._limits[WORK, UNDER] and not is_timed):
            views.append((WORK, False))
        return views if self.grain.only_view is None else [views[self.grain.only_view]]

    def _levels(self, breaks: Breaks, graph: Graph, longest: int) -> tuple[Ints, int, int]:
        """Each node's edge, the number of levels on each side of 0, and their bits. Only a plain quotient has any."""
        edges = np.zeros(len(self.network.clock), np.int64)
        if not breaks.repaid_per_break or len(breaks.stages) > 1 or self.grain.levels == 1:
            return edges, 0, 0
        # They span half of what a part can owe, on each side. More counts as less, which is valid.
        most_owed = max(0, longest) * (breaks.owed_per_work + breaks.owed_per_driving)
        bits = (most_owed // self.grain.levels).bit_length()
        settled = (most_owed // 2 >> bits) + 1
        edges -= settled << bits
        edges[graph.exits :] += 1
        align_levels(edges, 1 << bits, graph, breaks)
        return edges, settled, bits
