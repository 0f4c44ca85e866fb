"""Column generation with stabilised duals (thesis 4.4, carried to the end)."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from dscert.master.generation.feasibility import cover_every_task, meet_every_row
from dscert.master.generation.proximal import lowered_duals, proximal_duals
from dscert.master.highs import solve_lp
from dscert.master.pool import ColumnPool, Floats
from dscert.master.rounds import EXACT, Pricer, PricingRequest, PricingResult
from dscert.model import Duals
from dscert.runtime.stop import Stop

DUAL_DIGITS = 10
FEWEST_PROXIMAL_ROWS = 60
MOST_PROXIMAL_ROUNDS, MOST_LOWERING_ROUNDS = 150, 12
DUTIES_PER_ROW = 10
ROW_TOLERANCE = 1e-6

# How far from feasible the duals are: the least reduced cost as a share of a duty's cost.
WILD, ROUGH, CLOSE, CALM = 0.15, 0.05, 0.01, 0.0003
LOOK_AHEAD = 0.005  # of a duty's cost
SHORT_ROUNDS, SPENT = 4, 0.15
"""So many rounds keep to a whole round's shortlist, unless one finds less than this share of that round's duties."""
FIRST_STEP, CAREFUL_STEP = 1 / 4, 1 / 26  # of a typical dual. Small steps leave smooth duals, which prove more early on
GROWTH = 1.23  # of the step, in each round. A careful one first stays as it is for the short rounds
FEW_ADDED = 1 / 350  # for each row. By then the duals are as good as coordinate descent makes them
FIRST_RADIUS = 0.008  # of a typical dual
RATIO_STEP = Fraction(1, 512)


class Generation:
    """The state of one column generation. Each round prices `duals`, adds the duties found, and moves the duals."""

    def __init__(self, pool: ColumnPool, pricer: Pricer, duals: Floats | None, stop: Stop) -> None:
        self.pool, self.pricer, self.stop = pool, pricer, stop
        self.duals = self._by_length() if duals is None else duals
        sizes = np.abs(self.duals[pool.is_cover])
        self.size = float(sizes.mean()) if sizes.any() else 1.0  # of a typical dual
        self.worst = -np.inf  # the least reduced cost in the latest round
        self.feasible_value: float | None = None  # of a solution that meets every row, so no bound can pass it
        self.is_exact = True  # whether the latest round missed no duty
        self.is_optimal = False

    def rounds(self) -> Iterator[tuple[Duals, PricingResult]]:
        if len(self.duals) >= FEWEST_PROXIMAL_ROWS:
            yield from self.proximal_rounds(MOST_PROXIMAL_ROUNDS, proves=True)
        cover_every_task(self.pool, self.pricer, self.stop)
        yield from self._boxed_rounds()

    def warm_rounds(self) -> Iterator[tuple[Duals, PricingResult]]:
        """From the duals and the duties of a problem that differs only a little."""
        self.worst = 0
        cover_every_task(self.pool, self.pricer, self.stop)
        yield from self._boxed_rounds()

    def proximal_rounds(self, most: int, proves: bool = False) -> Iterator[tuple[Duals, PricingResult]]:
        """Rough but cheap duals, for as long as the duties found are much better than those in hand.

        With `proves`, a round that follows short ones also bounds delta.
        """
        step, short, whole_added = self.size * (CAREFUL_STEP if proves else FIRST_STEP), 0, 0
        for number in range(most):
            if self.stop.due:
                return
            round_ = PricingRequest(self._beam(number), self._depth(), short < SHORT_ROUNDS, number < most - 1)
            if proves and number and not round_.is_short and CLOSE / 3 < self._distance() < WILD:
                round_ = self._for_bound(round_)
            duals, priced, added = self._price(round_)
            yield duals, priced
            if priced.is_short:
                short = short + 1 if added > SPENT * whole_added and self._distance() > CALM / 2 else SHORT_ROUNDS
            else:
                short, whole_added = 0, added
            if number >= SHORT_ROUNDS or not proves:
                step = min(GROWTH * step, 4 * self.size)
            self.duals = proximal_duals(self.pool, self.duals, step, self.stop)
            self.pool.purge(self.duals, DUTIES_PER_ROW * len(self.duals))
            is_thorough = not priced.is_short and round_.ratio == 1 and (round_.beam == EXACT or priced.is_exact)
            if is_thorough and (self._distance() < CALM or added <= FEW_ADDED * len(self.duals)):
                return

    def lowering_rounds(self, duals: Duals, stop: Stop) -> Iterator[tuple[Duals, PricingResult]]:
        """Make duals feasible by lowering them only where a duty is overpriced. The generation stays where it is.

        Dividing them all by the worst duty's ratio loses about twice as much.
        """
        for _ in range(MOST_LOWERING_ROUNDS):
            if stop.due:
                return
            duals = self.pool.as_fractions(lowered_duals(self.pool, self.pool.as_floats(duals)), DUAL_DIGITS)
            priced = self.pricer.price(
                self.pool, duals, PricingRequest(EXACT, LOOK_AHEAD / 2 * self._duty_cost()), stop
            )
            yield duals, priced
            if not priced.found:
                return

    def _for_bound(self, round_: PricingRequest) -> PricingRequest:
        """At the ratio 1, a floor bounds delta by way of the cheapest duty. Near the true ratio it loses little."""
        delta = math.ceil(self._distance() / RATIO_STEP) * RATIO_STEP
        return round_._replace(beam=EXACT, depth=round_.depth + float(delta) * self._duty_cost(), ratio=1 + delta)

    def _boxed_rounds(self) -> Iterator[tuple[Duals, PricingResult]]:
        """Interior duals from HiGHS, in a box that follows them. They are optimal once the box no longer binds.

        It widens mainly where it binds, since interior duals drift as far as any side lets them.
        """
        radii = np.full(len(self.duals), self.size * (FIRST_RADIUS if len(self.duals) >= FEWEST_PROXIMAL_ROWS else 1))
        idle, is_feasible = 0, False
        while (is_binding := self._solve_in_box(radii)) is not None:
            binds, widest = bool(is_binding.any()), radii.max(initial=0)
            if binds:
                radii = radii * np.where(is_binding, 6, 1.1)
                if idle and widest < self.size:  # pricing found nothing, so only the box is in the way
                    continue
            duals, priced, added = self._price(
                PricingRequest(EXACT, max(0, self._depth()), binds and not idle, scouts=True)
            )
            yield duals, priced
            if not added and not binds:
                self.is_optimal = priced.is_exact
                return
            is_feasible |= not binds
            idle = 0 if added else idle + 1
            if binds and not is_feasible and (idle >= 2 or widest > 4 * self.size):
                if not meet_every_row(self.pool, self.pricer, self.stop):
                    return
                is_feasible = True
            if not binds:  # the value is right, so the duals should move no further than the new duties force them to
                radii = np.maximum(np.minimum(radii / 2, 1.3 * -self.worst), 1e-5 * self.size)

    def _solve_in_box(self, radii: Floats) -> NDArray[np.bool_] | None:
        """The rows at which the box binds; None if there is no solution. Only duties that may be needed are used."""
        pool, centre = self.pool, self.duals
        margins = 0.8 * np.sqrt(np.abs(pool.matrix.gains(radii**2)))  # how far a reduced cost is likely to move
        chosen = (pool.reduced_costs(centre) < margins) | (pool.values > ROW_TOLERANCE)
        while True:
            columns = np.flatnonzero(chosen)
            highest = np.where(np.isinf(pool.lower), np.inf, centre + radii)
            lowest = np.where(np.isinf(pool.upper), -np.inf, centre - radii)
            solved = solve_lp(pool, pool.matrix.take(columns), highest, lowest, "interior", self.stop)
            if solved is None:
                return None
            reduced = pool.reduced_costs(solved.duals)
            if not (reduced[~chosen] < 0).any():
                break
            chosen |= reduced < margins
        pool.values = np.zeros(len(chosen))
        pool.values[columns] = solved.values
        self.duals = self._shaved(solved.duals)
        is_binding = np.abs(solved.lacking) > ROW_TOLERANCE
        if not is_binding.any():
            self.feasible_value = solved.objective
        return is_binding

    def _shaved(self, duals: Floats) -> Floats:
        """Lower the duals just enough that, rounded, they leave no duty of the pool a negative reduced cost."""
        pool = self.pool
        for share in (0, *np.logspace(-9.5, -6, 8)):
            lowered = duals - share * (duals + self.size * pool.is_cover)
            rounded = pool.as_floats(pool.as_fractions(lowered, DUAL_DIGITS))
            if pool.reduced_costs(rounded).min(initial=0) > -1e-13 * self.size:
                break
        return rounded

    def _price(self, round_: PricingRequest) -> tuple[Duals, PricingResult, int]:
        duals = self.pool.as_fractions(self.duals, DUAL_DIGITS)
        priced = self.pricer.price(self.pool, duals, round_, self.stop)
        self.worst, self.is_exact = priced.least_value, priced.is_exact
        return duals, priced, priced.added

    def _beam(self, number: int) -> int:
        """Duals drift toward the duties that beams miss, so exact rounds start well before the end."""
        if self._distance() > ROUGH:
            return 1 if self._distance() > WILD else 3
        return 4 if self._distance() > CLOSE and number % 3 else EXACT

    def _depth(self) -> float:
        """Early on only the best duties are worth the search. Later, those near 0 are the ones that would be next."""
        if np.isinf(self.worst):
            return 0
        return self.worst / 10 if self._distance() > ROUGH else LOOK_AHEAD * self._duty_cost()

    def _distance(self) -> float:
        return -self.worst / self._duty_cost()

    def _duty_cost(self) -> float:
        costs = self.pool.matrix.costs
        return max(self.size, float(costs.mean()) if len(costs) else 0)

    def _by_length(self) -> Floats:
        """Duals in proportion to the tasks' lengths, at the rate of the fullest duties."""
        pool, elements = self.pool, self.pool.instance.elements
        minutes = {
            n: Fraction((elements[n].end - elements[n].start) // 60 + 1) for n in pool.row_number if n in elements
        }
        dearest = self.pricer.costs.most_units // self.pricer.costs.scale + 1
        self.pricer.price(
            pool,
            {name: dearest * length for name, length in minutes.items()},
            PricingRequest(1, scouts=True),
            self.stop,
        )
        lengths = pool.as_floats(minutes)
        covered = pool.matrix.gains(lengths)
        rates = pool.matrix.costs[covered > 0] / covered[covered > 0]
        return lengths * (float(np.quantile(rates, 0.25)) if len(rates) else 0)
