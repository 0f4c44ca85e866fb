"""The duties that a certificate names: are they legal, priced rightly, and as good as it says?"""

import math
from collections.abc import Iterator
from fractions import Fraction

from dscert.certificate.claims import Certificate, PricedDuty, RelaxationResult
from dscert.legality import legal_cost
from dscert.model import BreakRule, Duty
from dscert.model.text import decimal_text
from dscert.pricing.relaxation import Relaxation
from dscert.verification.claims import GainClaim, expected_relaxations, key_of, left_to_plan
from dscert.verification.rows import differing, is_known

HAIR = Fraction(1, 10**4)
"""How far the format lets a complete ratio lie above its witness's. That is the safe side of rounding."""


def false_witnesses(certificate: Certificate) -> Iterator[str]:
    judge = _Judge(certificate)
    relaxations = expected_relaxations(certificate)
    for result in certificate.relaxations:
        yield from judge.relaxation_faults(result, relaxations[key_of(result)])
    witnesses = [result.witness for result in certificate.relaxations if result.witness]
    best = [witness for witness in witnesses if witness.rank == max(other.rank for other in witnesses)]
    if certificate.witness not in best and (best or certificate.witness):
        yield "its witness is not the best of its relaxations' witnesses"
    in_use = {column.duty for column in certificate.solution.columns if column.value}
    suggestions = certificate.savings.suggestions
    for suggestion in suggestions:
        yield from judge.pricing_faults("the suggestion", suggestion, None)
        if suggestion.duty in in_use:
            yield f"the suggestion {suggestion.duty} is in use already"
    reduced_costs = [suggestion.reduced_cost for suggestion in suggestions]
    has_repeats = len({suggestion.duty for suggestion in suggestions}) < len(suggestions)
    if has_repeats or reduced_costs != sorted(reduced_costs):
        yield "its suggestions do not stand best first, each once"


class _Judge:
    def __init__(self, certificate: Certificate) -> None:
        self._remaining, self._duals = left_to_plan(certificate), certificate.duals
        self._is_exact = certificate.options.keeps_all_rules

    def relaxation_faults(self, result: RelaxationResult, relaxation: Relaxation) -> list[str]:
        """Below the level `exact` a witness is a path of a relaxed problem, so its stated cost is taken as it is."""
        role, witness = f"the witness of {result.name}", result.witness
        if witness:
            duty = witness.duty
            fits = duty.type == result.duty_type and result.parts in (None, len(duty.parts))
            if not fits or not is_known(self._remaining, duty):
                return [f"{role}, {duty}, is no duty of that relaxation"]
            if not self._is_exact:
                faults = self._gain_faults(role, witness)
            else:
                faults = self.pricing_faults(role, witness, relaxation.rules)
            if faults := faults or self._beaten(result, relaxation, duty):
                return faults
        if result.complete and not self._is_reached(result.delta, witness):
            shown = "infinite" if result.delta is None else decimal_text(result.delta)
            return [f"the delta of {result.name} is said to be exactly {shown}, which is not its witness's"]
        return []

    def pricing_faults(self, role: str, priced: PricedDuty, rules: tuple[BreakRule, ...] | None) -> list[str]:
        duty = priced.duty
        cost = legal_cost(self._remaining, duty, rules) if is_known(self._remaining, duty) else None
        if cost is None:
            return [f"{role}, {duty}, is not a legal duty"]
        if priced.cost != cost:
            return list(differing(f"the cost of {role}", priced.cost, cost))
        return self._gain_faults(role, priced)

    def _gain_faults(self, role: str, priced: PricedDuty) -> list[str]:
        gain = priced.duty.gain(self._remaining, self._duals)
        is_rounded_up = 0 < priced.gain - gain <= max(1, sum(map(abs, self._duals.values()))) * HAIR
        if priced.gain != gain and (self._is_exact or not is_rounded_up):
            return list(differing(f"the gain of {role}", priced.gain, gain))
        return []

    def _beaten(self, result: RelaxationResult, relaxation: Relaxation, duty: Duty) -> list[str]:
        if result.delta is None:
            return []
        claim = GainClaim.on_delta(relaxation, result.delta, result.name)
        refutation = claim.refutation(self._remaining, self._duals, duty)
        return [refutation] if refutation else []

    def _is_reached(self, delta: Fraction | None, witness: PricedDuty | None) -> bool:
        reached = max(1, witness.rank if witness else 1)
        return reached == math.inf if delta is None else reached <= 1 + delta <= reached * (1 + HAIR)
