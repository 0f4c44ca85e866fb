"""One certificate of the whole instance, from those of its depots."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from dscert.bound.findings import MOST_ASSUMED_WAYS
from dscert.bound.formulas import delta_of, farley_bound, gap_over, largest_ratio, ratio_of
from dscert.bound.savings import find_savings
from dscert.certificate.claims import AssumedWay, Certificate, DepotResult, Improvement, depot_claims
from dscert.errors import InternalFaultError
from dscert.legality import CheckReport
from dscert.model import TRIPPER, Instance, Solution
from dscert.model.depots import depot_name
from dscert.model.fixing import without_fixed
from dscert.options import Options


class Whole(NamedTuple):
    """What the certificate of the whole instance holds besides the depots' results."""

    instance: Instance
    options: Options
    solution: Solution
    report: CheckReport  # of that solution
    improvement: Improvement | None
    notes: tuple[str, ...]
    began: float  # by `time.perf_counter`


def joined(whole: Whole, results: Sequence[Certificate]) -> Certificate:
    """Any plan falls into one plan for each depot, so it costs at least the sum of their bounds."""
    instance = whole.instance
    cost = _total(result.rmlp_value for result in results)
    if cost != whole.report.value:
        raise InternalFaultError("the depots' costs do not add up to that of the solution")
    rest = without_fixed(instance, [column.duty for column in whole.solution.columns if column.fixed])
    of_depots = {row: dual for result in results for row, dual in result.duals.items()}
    duals = {row: of_depots[row] for row in rest.rows}
    fixed_cost = _total(result.fixed_cost for result in results)
    value = _total(result.dual_value for result in results)
    ratio = largest_ratio(ratio_of(result.delta) for result in results)
    witnesses = [result.witness for result in results if result.witness]
    suggested = [suggestion.duty for result in results for suggestion in result.savings.suggestions]
    return Certificate(
        instance=instance,
        solution=whole.solution,
        options=whole.options,
        stopped_by=next((result.stopped_by for result in reversed(results) if result.stopped_by), None),
        tightened=all(result.tightened for result in results),
        rmlp_value=cost,
        fixed_cost=fixed_cost,
        duals=duals,
        dual_value=value,
        delta=delta_of(ratio),
        rcsp_lower_bound=fixed_cost + farley_bound(value, ratio),
        duty_cap=None,
        least_reduced_cost=None,
        lower_bound=_total(result.lower_bound for result in results),
        gap_at_least=total_gap_at_least(results),
        witness=max(witnesses, key=lambda duty: duty.rank, default=None),
        relaxations=tuple(relaxation for result in results for relaxation in result.relaxations),
        rounds=(),
        savings=find_savings(rest, whole.report, duals, ratio, suggested, whole.options.suggest),
        improvement=whole.improvement,
        notes=(*instance.link_warnings, *_notes(results), *whole.notes),
        waivers=whole.report.waivers,
        link_warnings=instance.link_warnings,
        known_report=whole.report,
        assumed_ways=_assumed_ways(results),
        depots=tuple(map(_depot_result, results)),
        seconds=time.perf_counter() - whole.began,
    )


def total_gap_at_least(results: Sequence[Certificate]) -> Fraction:
    return gap_over(_total(result.rmlp_value for result in results), _total(map(best_case_of, results)))


def best_case_of(result: Certificate) -> Fraction:
    """The highest bound that the run could have reached."""
    if not result.rmlp_value:
        return result.lower_bound
    return max(result.lower_bound, result.rmlp_value / (1 + result.gap_at_least))


def _total(amounts: Iterable[Fraction]) -> Fraction:
    return sum(amounts, Fraction(0))


def _depot_result(result: Certificate) -> DepotResult:
    return DepotResult(
        name=depot_name(result.instance.rules),
        duty_types=tuple(result.instance.rules.duty_types),
        duties=_total(column.value for column in result.solution.columns if column.duty.type != TRIPPER),
        given_cost=result.improvement.given_cost if result.improvement else None,
        **depot_claims(result),
    )


def _notes(results: Sequence[Certificate]) -> Iterator[str]:
    """A note that does not hold for every depot names those for which it does."""
    places = defaultdict[str, list[str]](list)
    for result in results:
        for note in result.notes:
            places[note].append(depot_name(result.instance.rules))
    for note, depots in places.items():
        yield note if len(depots) == len(results) else f"At {', '.join(depots)}: {note}"


def _assumed_ways(results: Sequence[Certificate]) -> tuple[AssumedWay, ...]:
    ways = (way for result in results for way in result.assumed_ways)
    return tuple(sorted(ways, key=lambda way: -way.uses)[:MOST_ASSUMED_WAYS])
