"""What `improve` says of the plan that it was given."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from dscert.certificate.claims import Certificate, Improvement
from dscert.legality import check
from dscert.model import Column, Solution
from dscert.verification.rows import ZERO, differing, is_known


def false_exchanges(c: Certificate, improvement: Improvement) -> Iterator[str]:
    exchanges = improvement.exchanges
    added = [column for exchange in exchanges for column in exchange.added]
    removed = [column for exchange in exchanges for column in exchange.removed]
    # A waiver would pass any duty as legal, and a fixed duty narrows what the bound is about.
    if held := [column for column in added if column.fixed]:
        yield from (f"an exchange brings in duty {column.id} as waived or fixed, not as a legal one" for column in held)
        return
    kept = Counter(c.solution.columns)
    kept.subtract(added)
    is_sound = all(is_known(c.instance, column.duty) and not column.fixed for column in removed)
    if min(kept.values(), default=0) < 0 or not is_sound or not Solution((*c.solution.columns, *removed)).is_plan:
        yield "its exchanges do not lead from a plan to its solution"
        return
    given = kept + Counter(removed)

    def cost(columns: Counter[Column]) -> Fraction | None:
        report = check(c.instance, Solution(tuple(replace(column, cost=None) for column in columns.elements())))
        return report.value if report.legal else None

    if cost(given) != improvement.given_cost:
        yield "the plan before its exchanges is not legal, or does not cost given_cost"
    for number, exchange in enumerate(exchanges, 1):
        alone = given - Counter(exchange.removed) + Counter(exchange.added)
        if exchange.saving <= 0 or cost(alone) != improvement.given_cost - exchange.saving:
            yield f"exchange {number} alone does not leave a legal plan that is cheaper by its saving"
    yield from differing(
        "the sum of the savings", sum((e.saving for e in exchanges), ZERO), improvement.given_cost - c.rmlp_value
    )
