"""What a certificate claims of one relaxation, however far its search came."""

import math
from copy import deepcopy
from fractions import Fraction

from dscert.bound.formulas import delta_of, least_ratio
from dscert.certificate.claims import PricedDuty, RelaxationResult
from dscert.errors import InternalFaultError
from dscert.legality import legal_cost
from dscert.model import DutyType
from dscert.pricing.costs import heaviest_sequence
from dscert.pricing.dinkelbach import RatioBracket
from dscert.pricing.prices import Prices

ROUNDING_SLACK = Fraction(1, 10**6)
"""The share by which rounding may leave a complete ratio above its witness's."""


def crude_ratio(prices: Prices, duty_type: DutyType) -> Fraction | None:
    """A limit that needs no search: the most gain that fits into a duty's time, over the least that a duty costs."""
    elements = prices.instance.elements
    gains = {name: gain for name, gain in prices.element_gain.items() if gain > 0}
    most_gain = Fraction(heaviest_sequence(prices.instance, gains))
    longest_times = [limit.max for limit in (duty_type.duty_time, duty_type.spread) if limit.max is not None]
    if longest_times:
        lengths = {name: elements[name].end - elements[name].start for name in gains}
        best_rate = max((Fraction(gain, lengths[name]) for name, gain in gains.items() if lengths[name]), default=0)
        gain_in_no_time = sum(gain for name, gain in gains.items() if not lengths[name])
        most_gain = min(most_gain, Fraction(best_rate * min(longest_times) + gain_in_no_time))
    gain = (most_gain + prices.most_gain_of_type(duty_type.name)) / prices.scale
    cost = prices.costs.least_cost(duty_type)
    if gain <= cost:
        return Fraction(1)
    return gain / cost if cost else None


def relaxation_result(
    prices: Prices, bracket: RatioBracket, crude: Fraction | None, keeps_all_rules: bool
) -> RelaxationResult:
    """`crude` is the duty type's crude ratio. `keeps_all_rules` says that the relaxation holds only legal duties."""
    # A task that was left behind may still write to the bracket, so each field is read once, and `complete` first.
    is_complete = bracket.complete
    ratio = bracket.upper
    found = bracket.witness
    limit_by_engine = dict(bracket.limit_by_engine)
    relaxation = bracket.relaxation

    type_limit = least_ratio(crude, *limit_by_engine.values())
    witness = None if found is None else PricedDuty(found.duty, found.cost, prices.gain(found.duty))
    if witness and keeps_all_rules:
        if type_limit is not None and witness.gain > type_limit * witness.cost:
            raise InternalFaultError(f"the duty {witness.duty} beats the limit proven for its type")
        # The search may have rounded the cost and the gain.
        cost = legal_cost(prices.costs.original, witness.duty, relaxation.rules)
        assert cost is not None
        witness = PricedDuty(witness.duty, cost, witness.duty.gain(prices.costs.original, prices.duals))
    if not is_complete:
        ratio = least_ratio(ratio, type_limit)
        if ratio is not None:  # A limit that no trial has proven may be too tight for the verifier's.
            ratio = prices.verifiable_ratio(ratio, prices.costs.least_cost(relaxation.duty_type))
    return RelaxationResult(
        duty_type=relaxation.duty_type.name,
        break_rules=relaxation.rule_names,
        parts=None if relaxation.rules is None else len(relaxation.rules),
        delta=delta_of(ratio),
        complete=is_complete and _is_reached(ratio, witness),
        witness=witness,
        effort=deepcopy(bracket.effort),
        proved_by=tuple(sorted(engine for engine, limit in limit_by_engine.items() if _proves(limit, ratio))),
    )


def _proves(limit: Fraction | None, ratio: Fraction | None) -> bool:
    """Whether an engine's own limit is at least as tight as the ratio that is claimed."""
    return least_ratio(limit, ratio) == limit


def _is_reached(ratio: Fraction | None, witness: PricedDuty | None) -> bool:
    reached = max(1, witness.rank) if witness else 1
    if ratio is None:
        return reached == math.inf
    return ratio <= reached * (1 + ROUNDING_SLACK)
