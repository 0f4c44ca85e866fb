"""A duty type's rules under one trial, as the arrays that the kernels read. A layer is one part under one rule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.compiler import LANES
from dscert.model import ANYWHERE, BreakRule, DutyType, Limit
from dscert.model.rules import PRICED_COUNTS
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.backward import align_levels
from dscert.pricing.labels.layout import UNLIMITED, Ints
from dscert.pricing.labels.network import Network
from dscert.pricing.prices import Prices, Trial

MOST_COUNTED_CHANGES = 5
TIME_KEYS = 20  # about this many groups of labels at a node meet for dominance
TIGHT_WORK = 0.85  # a max on work below this share of the time earns a view of its own

_TYPE_COLUMNS = {
    at.PIECES: "pieces",
    at.WORK: "work",
    at.TIME: "duty_time",
    at.SPREAD: "spread",
    at.DRIVING: "driving",
    at.PART_TIME: "part_duration",
    at.PART_PIECES: "part_pieces",
    at.PIECE_TIME: "piece_duration",
}
_RULE_COLUMNS = {
    at.PART_WORK: "part_work",
    at.STRETCH_WORK: "continuous_work",
    at.STRETCH_DRIVING: "continuous_driving",
}


class Grain(NamedTuple):
    """The most buckets of time and levels of balance in a table. Finer tables cost more, and leave fewer labels."""

    buckets: int
    levels: int


@dataclass(frozen=True)
class Layer:
    is_open: NDArray[np.bool_]
    limits: Ints
    compared: Ints  # the columns that dominance must look at
    stages: Ints
    views: Ints
    settings: Ints
    settled_levels: int  # the first of them, which hold the balances that may end a part
    edges: Ints  # for each node, the balance from which levels are counted


class Layers:
    """Every linear price lies on the arcs, in `weights`; `limits` keep what is left of `under` and `over`.

    `gains` are those of the arcs, weighted by the trial.
    """

    def __init__(
        self, network: Network, prices: Prices, trial: Trial, gains: Ints, duty_type: DutyType, parts: int, grain: Grain
    ) -> None:
        self.network, self.duty_type, self.parts = network, duty_type, parts
        costs = prices.costs
        self._tick = costs.tick
        self._limits = np.zeros((at.LABEL_WIDTH, at.LIMIT_WIDTH), np.int64)
        self._limits[:, at.MOST], self._limits[:, at.GROWTH] = UNLIMITED, 1
        self._limits[[at.PIECES, at.PART_PIECES], at.GROWTH] = len(network.ids)
        rates = {}
        for column, key in _TYPE_COLUMNS.items():
            limit, unit = getattr(duty_type, key), 1 if key in PRICED_COUNTS else self._tick
            prices_per_unit = (limit.rate, limit.under, limit.over)
            rates[column], under, over = (trial.cost_weight * costs.units(price * unit) for price in prices_per_unit)
            self._limits[column, : at.GROWTH] = (*self.span(limit, unit), limit.target // unit, under, over)

        fixed_cost = costs.units(duty_type.cost + duty_type.parts.price(parts))
        self.constant = trial.cost_weight * fixed_cost - trial.weighted(prices.type_gain[duty_type.name])
        self.constant += parts * rates[at.PIECES] + parts * rates[at.PART_PIECES]
        # Give work its steepest slope, so that what is left of its price only falls as work grows.
        _, most, target, under, over, _ = map(int, self._limits[at.WORK])
        slope = over if most > target else -under
        self._limits[at.WORK, at.UNDER], self._limits[at.WORK, at.OVER] = under + slope, 0
        self.constant -= slope * target
        self._work_rate, self.gap_rate = rates[at.WORK] + slope, rates[at.SPREAD]

        per_tick = self._work_rate + rates[at.TIME] + rates[at.SPREAD] + rates[at.PART_TIME]
        self.weights: Ints = trial.cost_weight * network.cost - gains + per_tick * network.length
        self.weights += rates[at.DRIVING] * network.arcs[:, at.DRIVE]
        self.weights += (rates[at.PIECES] + rates[at.PART_PIECES]) * network.arcs[:, at.CHANGE]

        maxima = [int(value) for value in self._limits[:, at.MOST]]
        self.time_cap: int = min(maxima[at.TIME], maxima[at.SPREAD], parts * maxima[at.PART_TIME], network.horizon)
        changes = min(maxima[at.PIECES] - parts, parts * (maxima[at.PART_PIECES] - 1))
        self._counts_changes = 0 <= changes <= MOST_COUNTED_CHANGES
        self.change_counts = changes + 1 if self._counts_changes else 1
        self.bucket_bits = (self.time_cap // grain.buckets).bit_length()
        indexed = min(self.time_cap, maxima[at.PART_TIME]) if parts <= 2 else self.time_cap
        self.buckets = -(((indexed >> self.bucket_bits) + 2) // -LANES) * LANES
        self._most_levels = grain.levels
        self.value_bits = max(0, (4 * prices.largest_value(trial)).bit_length() - 27)
        self._views = self._choose_views()
        self._counts_position = bool((network.arcs[:, at.MAY_PRECEDE] != ANYWHERE).any())

    def _choose_views(self) -> list[tuple[int, bool]]:
        """Each view's resource, and whether it prices missing work along a line. Any choice is valid.

        The time view alone takes credited breaks for work, so it misses part of that price. The linear one does not.
        """
        is_priced, is_timed = self._limits[at.WORK, at.UNDER] > 0, self.time_cap < self.network.horizon
        views = [(at.TIME, True)] if is_priced and is_timed else []
        views.append((at.TIME, False))
        if self._limits[at.WORK, at.MOST] < TIGHT_WORK * self.time_cap or (is_priced and not is_timed):
            views.append((at.WORK, False))
        return views

    def span(self, limit: Limit, unit: int = 0, least: int = 0) -> tuple[int, int]:
        unit = unit or self._tick
        return least if limit.min is None else limit.min // unit, UNLIMITED if limit.max is None else limit.max // unit

    def layer(self, part: int, rule: BreakRule) -> Layer:
        is_last = part == self.parts - 1
        limits = self._limits.copy()
        for column, key in _RULE_COLUMNS.items():
            limits[column, : at.TARGET] = self.span(getattr(rule, key))
        if not is_last:
            limits[at.SPREAD, at.GROWTH] = self.network.horizon + 1  # a gap is still to come
        settings = np.zeros(at.SETTING_WIDTH, np.int64)
        if rule.kind == "quotient":
            owed = at.OWED_PER_WORK if rule.basis == "work" else at.OWED_PER_DRIVING
            settings[owed], settings[at.REPAID_PER_BREAK] = rule.quotient.denominator, rule.quotient.numerator
            limits[at.BALANCE] = (-UNLIMITED * 2**10, 0, 0, 0, 0, rule.quotient.denominator)
        is_limited = (limits[:, at.LEAST] > 0) | (limits[:, at.MOST] < UNLIMITED)
        is_compared = is_limited | (limits[:, at.UNDER] > 0) | (limits[:, at.OVER] > 0)

        optional = UNLIMITED if rule.kind == "none" or rule.optional_break is None else self._ticks(rule.optional_break)
        settings[at.PART], settings[at.IS_LAST], settings[at.OPTIONAL_BREAK] = part, is_last, optional
        settings[at.ENTRIES], settings[at.EXITS] = self.network.entries, self.network.exits
        settings[at.WORK_RATE], settings[at.GAP_RATE] = self._work_rate, self.gap_rate
        settings[at.LATEST_END] = min(self.span(self.duty_type.end)[1], self.network.clock.max(initial=0))
        settings[at.COUNTS_CHANGES], settings[at.COUNTS_POSITION] = self._counts_changes, self._counts_position
        settings[at.BUCKET_BITS], settings[at.VALUE_BITS] = self.bucket_bits, self.value_bits
        is_timed = is_compared[[at.TIME, at.WORK, at.SPREAD, at.PART_TIME]].any()
        settings[at.KEY_BITS] = (self.time_cap // TIME_KEYS).bit_length() if is_timed else 62

        least_credit = sum(rule.blocks) // self._tick
        longest = min(self.time_cap, int(limits[at.PART_TIME, at.MOST]))
        if rule.kind == "none":
            longest = min(longest, *map(int, limits[[at.PART_WORK, at.WORK, at.STRETCH_WORK], at.MOST]))
        most_work = min(longest - least_credit, int(limits[at.PART_WORK, at.MOST]))
        # The first part's resources are its own, and a later last part counts its own down. Others count the duty's.
        settings[at.COUNTS_DOWN] = counts_down = is_last and part > 0
        work_cap, time_cap = (most_work, longest) if counts_down or part == 0 else (self.time_cap, self.time_cap)
        work_cap = min(work_cap, int(limits[at.WORK, at.MOST]))
        under = int(limits[at.WORK, at.UNDER])
        by_resource = {at.TIME: (time_cap, least_credit), at.WORK: (work_cap, 0)}
        views = np.array(
            [
                (resource, *by_resource[resource], under * linear, under * (not linear))
                for resource, linear in self._views
            ],
            np.int64,
        )
        is_open = self.network.open_arcs(self.duty_type.name, part, self.parts - 1 - part)
        stages = self._stages(rule)
        settings[at.SHORTEST_BREAK], settings[at.SURE_BREAK] = stages[:, at.BREAK_LENGTH].min(), UNLIMITED
        settings[at.LEVELS], settled, edges = 1, 1, np.zeros(len(self.network.clock), np.int64)
        if rule.kind == "quotient" and len(stages) == 1:
            # More credit only lowers the work and the balance, which then no limit and no price can regret.
            if not limits[[at.WORK, at.PART_WORK, at.STRETCH_WORK], at.LEAST].any() and self._work_rate >= under:
                settings[at.SURE_BREAK] = settings[at.SHORTEST_BREAK]
            if self._most_levels > 1:
                # Levels span half of what a part can owe, on each side of 0. More counts as less, which is valid.
                most_owed = max(0, longest) * rule.quotient.denominator
                settings[at.LEVEL_BITS] = bits = (most_owed // self._most_levels).bit_length()
                settled = (most_owed // 2 >> bits) + 1
                settings[at.LEVELS] = 2 * settled
                edges -= settled << bits
                edges[self.network.exits :] += 1
                align_levels(edges, self.network.nodes, self.network.arcs, stages, settings)
        return Layer(is_open, limits, np.flatnonzero(is_compared), stages, views, settings, settled, edges)

    def _ticks(self, break_length: int) -> int:
        return max(1, break_length // self._tick)

    def _stages(self, rule: BreakRule) -> Ints:
        before, between, after = map(self.span, (rule.work_before, rule.work_between, rule.work_after))
        anything, never = (0, UNLIMITED), (0, -1)
        if rule.kind == "quotient":
            length = self._ticks(rule.min_break)
            if before == between == after == anything:
                return np.array([(length, 0, *anything, *anything)], np.int64)
            return np.array([(length, 1, *before, *anything), (length, 1, *between, *after)], np.int64)
        stages = [
            (self._ticks(length), taken + 1, *(between if taken else before), *never)
            for taken, length in enumerate(rule.blocks)
        ]
        return np.array([*stages, (UNLIMITED, 0, *never, *(after if stages else anything))], np.int64)
