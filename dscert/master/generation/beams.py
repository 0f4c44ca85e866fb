"""How hard each round of pricing searches: narrow beams while the duals are far from feasible, and exactly later."""

import math

from dscert.master.generation.parameters import GenerationParams
from dscert.master.generation.scale import Scale
from dscert.master.rounds import NO_BEAM, PricingRequest, PricingResult


class BeamChoice:
    """It judges the duals by the latest round. Before the first, only warm duals are taken for nearly feasible."""

    def __init__(self, params: GenerationParams, scale: Scale, is_warm: bool) -> None:
        self._params = params
        self._scale = scale
        self._uses_shortlists = params.short_rounds > 0
        self._least_reduced_cost = 0.0 if is_warm else -math.inf
        self._short_rounds_left = params.short_rounds
        self._added_by_whole_round = 0

    @property
    def infeasibility(self) -> float:
        """How far the least reduced cost lies below 0, as a share of a duty's cost."""
        return -self._least_reduced_cost / self._scale.duty_cost

    def observe(self, result: PricingResult) -> None:
        params = self._params
        self._least_reduced_cost = result.least_value
        if not result.keeps_to_shortlist:
            self._short_rounds_left = params.short_rounds
            self._added_by_whole_round = result.added
        elif self._is_shortlist_spent(result):
            self._short_rounds_left = 0
        else:
            self._short_rounds_left -= 1

    def proximal_request(self, number: int, is_last: bool, wants_bounds: bool = True) -> PricingRequest:
        """The request for the proximal round of this number, counted from 0."""
        params = self._params
        request = self.rough_request(is_last)
        is_turn_of_exact = number % params.exact_round_interval == 0
        if self.infeasibility <= (params.rough_infeasibility if is_turn_of_exact else params.close_infeasibility):
            request = request._replace(beam=NO_BEAM)
        is_bound_useful = params.least_infeasibility_for_bound < self.infeasibility < params.wild_infeasibility
        if wants_bounds and is_bound_useful and number > 0 and not request.keeps_to_shortlist:
            return self._for_bound(request)
        return request

    def rough_request(self, is_last: bool) -> PricingRequest:
        """The request for a round that need prove nothing, and so always has a beam."""
        return PricingRequest(
            beam=self._beam(),
            depth=self._depth(),
            keeps_to_shortlist=self._short_rounds_left > 0,
            draws_shortlist=self._uses_shortlists and not is_last,
        )

    def exact_request(self, may_be_short: bool) -> PricingRequest:
        """The request for a round in the box. It finds a duty of negative reduced cost if there is one."""
        return PricingRequest(
            NO_BEAM, max(0, self._depth()), keeps_to_shortlist=may_be_short, draws_shortlist=self._uses_shortlists
        )

    def _is_shortlist_spent(self, result: PricingResult) -> bool:
        yields_little = result.added <= self._params.least_short_yield * self._added_by_whole_round
        return yields_little or self.infeasibility <= self._params.least_short_infeasibility

    def _beam(self) -> int:
        params = self._params
        infeasibility = self.infeasibility
        if infeasibility > params.wild_infeasibility:
            return params.wild_beam
        if infeasibility > params.rough_infeasibility:
            return params.rough_beam
        return params.close_beam

    def _depth(self) -> float:
        """Early on only the best duties are worth the search. Later it takes in those just above 0."""
        if math.isinf(self._least_reduced_cost):
            return 0
        if self.infeasibility > self._params.rough_infeasibility:
            return self._least_reduced_cost / self._params.rough_depth_divisor
        return self._params.look_ahead * self._scale.duty_cost

    def _for_bound(self, request: PricingRequest) -> PricingRequest:
        """An exact round near the duals' true ratio.

        A round at the ratio 1 limits delta only by way of the cheapest duty's cost, which weakens Farley's bound.
        """
        grid = self._params.ratio_grid
        delta = math.ceil(self.infeasibility / grid) * grid
        depth = request.depth + float(delta) * self._scale.duty_cost
        return request._replace(beam=NO_BEAM, depth=depth, ratio=1 + delta)
