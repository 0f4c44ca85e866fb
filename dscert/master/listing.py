"""The list of all duties of a small instance."""

from fractions import Fraction

from dscert.legality import candidate_duties, legal_cost
from dscert.model import Duty, Instance
from dscert.runtime.stop import Stop


def all_duties(instance: Instance, most_candidates: int, stop: Stop) -> dict[Duty, Fraction] | None:
    """Every legal duty with its cost. Returns None if the candidates are too many, or the run is due."""
    candidates = []
    for duty in candidate_duties(instance):
        candidates.append(duty)
        if stop.due or len(candidates) >= most_candidates:
            return None
    costs = {}
    for duty in candidates:
        if stop.due:
            return None
        if (cost := legal_cost(instance, duty)) is not None:
            costs[duty] = cost
    return costs
