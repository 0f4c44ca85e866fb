"""Prove what some duals show: every relaxation's delta, and the bound that follows. It may be stopped at any moment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from dscert.bound.context import JobContext
from dscert.bound.formulas import best_bound, dual_value, duty_cap, largest_ratio, least_ratio, ratio_of
from dscert.bound.relaxation_results import crude_ratio, relaxation_result
from dscert.bound.searches import dinkelbach_tasks, least_reduced_cost, longest_first, survey
from dscert.bound.second_proof import SecondProof
from dscert.certificate.claims import PricedDuty, RelaxationResult
from dscert.errors import InternalFaultError
from dscert.model import Duals
from dscert.options import EngineName
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.dinkelbach import RatioBracket
from dscert.pricing.engine import Engine
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import relaxations_of
from dscert.runtime.workers import run_tasks

FEWEST_LINKS_TO_SURVEY = 200  # below this, the search itself is over at once
LINKS_OF_A_LONG_RUN = 30_000  # from here, a run lasts long enough to be interrupted
SEARCHING = "searching the duty types and break rules"


@dataclass(frozen=True)
class KnownLimits:
    """What tightening has already proven of some duals: a limit on each duty type's ratio, and on reduced costs."""

    ratios: Mapping[str, Fraction | None]
    least_reduced_cost: Fraction | None = None


@dataclass(frozen=True)
class Proof:
    """It concerns the instance without the fixed duties."""

    prices: Prices
    dual_value: Fraction
    duty_cap: Fraction | None
    relaxations: tuple[RelaxationResult, ...]
    least_reduced_cost: Fraction | None
    reduced_cost_proved_by: tuple[EngineName, ...]
    ratio_at_least: Fraction | None  # the largest ratio of a duty that was found
    stopped_by: str | None

    @property
    def ratio(self) -> Fraction | None:
        return largest_ratio(ratio_of(result.delta) for result in self.relaxations)

    @property
    def bound(self) -> Fraction:
        return best_bound(self.dual_value, self.ratio, self.duty_cap, self.least_reduced_cost)

    @property
    def witnesses(self) -> list[PricedDuty]:
        return [result.witness for result in self.relaxations if result.witness]

    @property
    def is_proven_twice(self) -> bool:
        """An infinite delta claims nothing, so it needs no proof."""
        provers = [result.proved_by for result in self.relaxations if result.delta is not None]
        provers.append(self.reduced_cost_proved_by)
        return all("cpsat" in engines for engines in provers if engines)


def prove(context: JobContext, duals: Duals, known: KnownLimits | None = None) -> Proof:
    """The duals are taken exactly as they are. A row with none has 0."""
    options = context.options
    prices = Prices(context.costs, {row: duals.get(row, Fraction(0)) for row in context.remaining.rows})
    cap = duty_cap(context.remaining)

    surveys = _survey_if_useful(context, prices, known)
    settled = {name for name, bracket in surveys.items() if bracket.upper == 1}
    brackets = _search_relaxations(context, prices, settled)

    # The Lagrangian bound needs a cap on the duties, and a floor under their reduced costs.
    needs_floor = options.labels_search_first and cap is not None and any(bracket.upper != 1 for bracket in brackets)
    searched_floor = least_reduced_cost(context, prices, settled) if needs_floor else None
    is_floor_cut_short = needs_floor and context.stop.due
    known_floor = known.least_reduced_cost if known and cap is not None else None
    floor = _best_verifiable_floor(prices, searched_floor, known_floor)
    floor_provers: tuple[EngineName, ...] = () if floor is None else ("labels",)

    _credit_first_engine(brackets, "labels" if options.labels_search_first else "cpsat", surveys, known)
    if options.proves_twice:
        context.labels.release_memory()
        second = SecondProof(prices, context)
        second.prove_ratios(longest_first(brackets))
        if floor is not None and second.proves_floor(floor, brackets):
            floor_provers = ("cpsat", "labels")

    results = _results(prices, brackets, keeps_all_rules=options.keeps_all_rules)
    _check_against_surveys(results, surveys)
    is_complete = all(result.complete for result in results) and not is_floor_cut_short
    return Proof(
        prices=prices,
        dual_value=dual_value(context.remaining, prices.duals),
        duty_cap=cap,
        relaxations=results,
        least_reduced_cost=floor,
        reduced_cost_proved_by=floor_provers,
        ratio_at_least=largest_ratio(bracket.lower for bracket in (*brackets, *surveys.values())),
        stopped_by=None if is_complete else context.stop.reason or _limit_met(brackets),
    )


def _survey_if_useful(context: JobContext, prices: Prices, known: KnownLimits | None) -> dict[str, RatioBracket]:
    """A survey settles the bound early in a run that may be cut short, and leaves no search if the duals are feasible.

    Other long runs get its first step, so that a signal finds a useful bound.
    """
    is_thorough = known is not None or context.stop.seconds_left is not None
    fewest_links = FEWEST_LINKS_TO_SURVEY if is_thorough else LINKS_OF_A_LONG_RUN
    if not context.options.labels_search_first or len(prices.instance.links) < fewest_links:
        return {}
    return survey(context, prices, context.stop, known.ratios if known else None, is_thorough=is_thorough)


def _search_relaxations(context: JobContext, prices: Prices, settled: set[str]) -> list[RatioBracket]:
    """The duty types that are `settled` are known to have the ratio 1."""
    options = context.options
    brackets = []
    for relaxation in relaxations_of(prices.instance, options.level):
        if relaxation.duty_type.name in settled:
            brackets.append(RatioBracket(relaxation, upper=Fraction(1), complete=True))
        else:
            brackets.append(RatioBracket(relaxation))
    engine: Engine = (
        context.labels if options.labels_search_first else CpSatEngine(options, params=context.pricing.cpsat)
    )
    tasks = dinkelbach_tasks(prices, engine, brackets)
    run_tasks(tasks, options.workers, context.stop, lambda done: context.progress(SEARCHING, done, len(tasks)))
    return brackets


def _best_verifiable_floor(prices: Prices, *floors: Fraction | None) -> Fraction | None:
    """A floor is claimed only if one exact trial in 64 bits can test it."""
    verifiable = [
        floor for floor in floors if floor is not None and prices.with_gains_lowered(-floor).tests_reduced_costs()
    ]
    return max(verifiable, default=None)


def _credit_first_engine(
    brackets: Sequence[RatioBracket], engine: EngineName, surveys: Mapping[str, RatioBracket], known: KnownLimits | None
) -> None:
    """The label search also gets the credit for the limits that it has proven of whole duty types."""
    for bracket in brackets:
        bracket.record_prover(engine)
        name = bracket.relaxation.duty_type.name
        of_type = least_ratio(surveys[name].upper if surveys else None, known.ratios.get(name) if known else None)
        if of_type is not None:
            bracket.limit_by_engine["labels"] = least_ratio(of_type, bracket.limit_by_engine.get("labels"))


def _results(prices: Prices, brackets: Sequence[RatioBracket], keeps_all_rules: bool) -> tuple[RelaxationResult, ...]:
    crude = {name: crude_ratio(prices, duty_type) for name, duty_type in prices.instance.rules.duty_types.items()}
    return tuple(
        relaxation_result(prices, bracket, crude[bracket.relaxation.duty_type.name], keeps_all_rules)
        for bracket in brackets
    )


def _check_against_surveys(results: Sequence[RelaxationResult], surveys: Mapping[str, RatioBracket]) -> None:
    proven = largest_ratio(ratio_of(result.delta) for result in results)
    found = largest_ratio(bracket.lower for bracket in surveys.values())
    if proven is not None and (found is None or found > proven):
        raise InternalFaultError("the survey found a duty that the searches missed")


def _limit_met(brackets: Sequence[RatioBracket]) -> str:
    """Why a proof that nobody stopped is not complete."""
    if all(bracket.complete or bracket.is_too_close for bracket in brackets):
        return "numerical limit"
    return "memory limit"
