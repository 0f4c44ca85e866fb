"""One certificate of the whole instance, from those of its depots."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from dscert.bound.formulas import ratio_bound
from dscert.bound.proof import largest
from dscert.bound.savings import find_savings
from dscert.certificate.claims import AssumedWay, Certificate, DepotResult, depot_claims
from dscert.legality import CheckReport
from dscert.model import TRIPPER, Instance, Solution
from dscert.model.depots import depot_name
from dscert.model.fixing import without_fixed
from dscert.options import Options

MOST_ASSUMED_WAYS = 5


def joined(
    instance: Instance, solution: Solution, report: CheckReport, options: Options, results: Sequence[Certificate]
) -> Certificate:
    """Any plan falls into one plan for each depot, so it costs at least the sum of their bounds."""
    rest = without_fixed(instance, [column.duty for column in solution.columns if column.fixed])
    of_depots = {row: dual for c in results for row, dual in c.duals.items()}
    duals = {row: of_depots[row] for row in rest.rows}
    fixed_cost, value = _total(c.fixed_cost for c in results), _total(c.dual_value for c in results)
    ratio = largest(None if c.delta is None else 1 + c.delta for c in results)
    witnesses = [c.witness for c in results if c.witness]
    suggested = [suggestion.duty for c in results for suggestion in c.savings.suggestions]
    return Certificate(
        instance=instance,
        solution=solution,
        options=options,
        stopped_by=next((c.stopped_by for c in reversed(results) if c.stopped_by), None),
        tightened=all(c.tightened for c in results),
        rmlp_value=_total(c.rmlp_value for c in results),
        fixed_cost=fixed_cost,
        duals=duals,
        dual_value=value,
        delta=None if ratio is None else ratio - 1,
        rcsp_lower_bound=fixed_cost + ratio_bound(value, ratio),
        duty_cap=None,
        least_reduced_cost=None,
        lower_bound=_total(c.lower_bound for c in results),
        gap_at_least=total_gap_at_least(results),
        witness=max(witnesses, key=lambda duty: duty.rank, default=None),
        relaxations=tuple(relaxation for c in results for relaxation in c.relaxations),
        rounds=(),
        savings=find_savings(rest, report, duals, ratio, suggested, options.suggest),
        notes=(*instance.link_warnings, *_notes(results)),
        seconds=sum(c.seconds for c in results),
        waivers=report.waivers,
        link_warnings=instance.link_warnings,
        known_report=report,
        assumed_ways=_assumed_ways(results),
        depots=tuple(map(_depot_result, results)),
    )


def total_gap_at_least(results: Sequence[Certificate]) -> Fraction:
    best_case = _total(map(best_case_of, results))
    return _total(c.rmlp_value for c in results) / best_case - 1 if best_case else Fraction(0)


def best_case_of(c: Certificate) -> Fraction:
    """The highest bound that the run could have reached."""
    return max(c.lower_bound, c.rmlp_value / (1 + c.gap_at_least)) if c.rmlp_value else c.lower_bound


def _total(amounts: Iterable[Fraction]) -> Fraction:
    return sum(amounts, Fraction(0))


def _depot_result(c: Certificate) -> DepotResult:
    return DepotResult(
        name=depot_name(c.instance.rules),
        duty_types=tuple(c.instance.rules.duty_types),
        duties=_total(column.value for column in c.solution.columns if column.duty.type != TRIPPER),
        given_cost=c.improvement.given_cost if c.improvement else None,
        **depot_claims(c),
    )


def _notes(results: Sequence[Certificate]) -> Iterator[str]:
    places = defaultdict[str, list[str]](list)
    for c in results:
        for note in c.notes:
            places[note].append(depot_name(c.instance.rules))
    for note, depots in places.items():
        yield note if len(depots) == len(results) else f"At {', '.join(depots)}: {note}"


def _assumed_ways(results: Sequence[Certificate]) -> tuple[AssumedWay, ...]:
    ways = (way for c in results for way in c.assumed_ways)
    return tuple(sorted(ways, key=lambda way: -way.uses)[:MOST_ASSUMED_WAYS])
