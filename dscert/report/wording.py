"""The sentences of a report."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal

from dscert.certificate.claims import Certificate, DepotResult
from dscert.files.rules.writing import way_key
from dscert.legality import CheckReport
from dscert.legality.check import Waiver
from dscert.legality.schedule import Schedule
from dscert.model import TRIPPER, Instance, Solution
from dscert.model.text import counted, decimal_text
from dscert.options import EngineName
from dscert.report.text import bound_text, is_a_hair, money, percent

NEXT_STEPS = (
    "--verbose lists every finding. --waive DUTY excuses a known exception, "
    "and `dscert fit` writes rules that the plan keeps."
)
MOST_NAMED = 8
_MOST_WAIVED_NAMED = 3
HOURS: dict[Literal["paid", "work", "driving"], str] = {"paid": "paid", "work": "working", "driving": "driving"}
_PROVERS: dict[tuple[EngineName, ...], str] = {
    ("cpsat", "labels"): "twice, by the label search and by the presolve or CP-SAT",
    ("cpsat",): "by the presolve or CP-SAT alone",
    ("labels",): "by the label search alone",
    (): "by no search that is on record",
}
_LEAF_PROVERS = {"labels": "the label search", "enumeration": "enumeration"}


def _subject(solution: Solution, whose: str = "the") -> str:
    return f"{whose.capitalize()} {'plan' if solution.is_plan else 'solution'}"


def _cost_sentence(solution: Solution, value: Fraction, whose: str = "the") -> str:
    subject = _subject(solution, whose)
    if solution.is_plan:
        waived = sum(column.waived for column in solution.columns)
        exceptions = f", but for {counted(waived, 'waived duty')}," if waived else ""
        return f"{subject} is legal{exceptions} and costs {money(value)}."
    trippers = sum(column.duty.type == TRIPPER for column in solution.columns if column.value)
    flaw = f"uses {counted(trippers, 'tripper')}" if trippers else "is fractional"
    return f"{subject} costs {money(value)} and {flaw}, so it is not yet a plan."


def verdict(c: Certificate, whose: str = "the") -> str:
    fixed = sum(column.fixed for column in c.solution.columns)
    opening = f"Given the fixed duties ({fixed}), no" if fixed else "No"
    if c.gap is None:
        conclusion = "No lower bound above 0 is proven, so the gap is unknown."
    else:
        conclusion = f"{opening} legal plan can cost less than {bound_text(c.lower_bound)}"
        if c.gap == 0 and c.solution.is_plan:
            conclusion += f": the gap is 0%, and {whose} plan is optimal."
        elif is_a_hair(c.gap):
            conclusion += ": but for rounding, there is no gap."
        elif c.gap < 0 and not c.solution.is_plan:
            conclusion += ", which is more than this solution costs."
        else:
            conclusion += f": the gap is at most {percent(c.gap)}."
    return f"{_cost_sentence(c.solution, c.rmlp_value, whose)} {conclusion}"


def assumption_sentence(c: Certificate) -> str | None:
    """As lines of rules.toml that lack only their minutes."""
    if not c.assumed_ways:
        return None
    lines = (
        f"{way_key((way.origin, way.destination))} = ?" + (f" at {way.depot}" if way.depot else "")
        for way in c.assumed_ways
    )
    return (
        "The bound leans most on these assumed travel times. Add their minutes to [links.travel], and run "
        f"`dscert import again`: {', '.join(lines)}"
    )


def waiver_sentences(waivers: Iterable[Waiver]) -> list[str]:
    return [
        f"Waived: duty {waiver.duty} breaks {', '.join(waiver.rules) or 'no rule'}, "
        f"and is held fixed at a cost of {money(waiver.cost)}."
        for waiver in waivers
    ]


def waivers_in_short(waivers: Sequence[Waiver]) -> list[str]:
    if len(waivers) < _MOST_WAIVED_NAMED:
        return waiver_sentences(waivers)
    cost = money(sum((waiver.cost for waiver in waivers), Fraction(0)))
    first = ", ".join(waiver.duty for waiver in waivers[:_MOST_WAIVED_NAMED])
    if len(waivers) > _MOST_WAIVED_NAMED:
        first += ", ..."
    return [f"Waived: {len(waivers)} duties ({first}), held fixed at a cost of {cost}."]


def schedule_sentences(schedule: Schedule) -> list[str]:
    if not schedule.duties:
        return []
    hours = ", ".join(f"{decimal_text(schedule.hours(key), 1)} {word}" for key, word in HOURS.items())
    ratio = f"; paid over driving {money(schedule.paid_over_driving)}" if schedule.paid_over_driving else ""
    costs = ", ".join(f"{kind} {money(amount)}" for kind, amount in schedule.costs.items() if amount)
    return [f"Hours: {hours}{ratio}.", f"Cost by kind: {costs or 'none'}."]


def max_gap_sentence(c: Certificate) -> str | None:
    if c.options.max_gap is None:
        return None
    limit = f"the limit of {decimal_text(100 * c.options.max_gap)}%"
    if c.within_max_gap is None:
        return f"The run stopped before it could tell whether the gap is within {limit}."
    return f"The proven gap is {'within' if c.within_max_gap else 'above'} {limit}."


def stopped_sentence(c: Certificate) -> str | None:
    if c.stopped_by is None:
        return None
    least = f" The gap is at least {decimal_text(100 * c.gap_at_least, 2, 'down')}%." if c.gap_at_least > 0 else ""
    return f"Stopped early ({c.stopped_by}). The bound holds, but a full run may prove a higher one.{least}"


def check_verdict(solution: Solution, report: CheckReport) -> str:
    if report.legal:
        return _cost_sentence(solution, report.value or Fraction(0))
    illegal = sum(not duty.evaluation.legal for duty in report.duties)
    faults = {"illegal duty": illegal, "broken cover or base constraint": len(report.broken_rows)}
    return f"{_subject(solution)} is not legal: {' and '.join(counted(n, noun) for noun, n in faults.items() if n)}."


def instance_summary(instance: Instance) -> str:
    tasks = sum(element.kind == "task" for element in instance.elements.values())
    sizes = {"task": tasks, "link": len(instance.links), "duty type": len(instance.rules.duty_types)}
    return ", ".join(counted(number, noun) for noun, number in sizes.items())


def proof_sentence(c: Certificate, most_named: int = MOST_NAMED) -> str:
    """Who proved the deltas. Where the provers differ, all but the largest group are named."""
    groups: dict[tuple[EngineName, ...], list[str]] = {}
    for result in c.relaxations:
        groups.setdefault(result.proved_by, []).append(result.name)
    clauses = []
    for rank, (engines, names) in enumerate(sorted(groups.items(), key=lambda group: -len(group[1]))):
        more = f" and {len(names) - most_named} more" if len(names) > most_named else ""
        named = f": {', '.join(names[:most_named])}{more}" if rank > 0 else ""
        clauses.append(f"{len(names)} of {counted(len(c.relaxations), 'relaxation')} {_PROVERS[engines]}{named}")
    proofs: Sequence[Certificate | DepotResult] = c.depots or [c]
    for engines, count in Counter(proof.reduced_cost_proved_by for proof in proofs).items():
        if engines:
            where = f" at {counted(count, 'depot')}" if c.depots else ""
            clauses.append(f"the least reduced cost{where} {_PROVERS[engines]}")
    if leaves := [leaf for proof in proofs for leaf in proof.leaves]:
        provers = " and ".join(sorted({_LEAF_PROVERS[leaf.proved_by] for leaf in leaves}))
        clauses.append(f"{counted(len(leaves), 'subproblem')} past the LP bound by {provers} alone")
    return " ".join(filter(None, [f"Proven: {'; '.join(clauses)}.", _solver_sentence(c)]))


def _solver_sentence(c: Certificate) -> str | None:
    """The CP-SAT engine calls its solver only for what its presolve leaves."""
    efforts = [result.effort for result in c.relaxations if "cpsat" in result.proved_by]
    if not efforts:
        return None
    solved = [effort for effort in efforts if effort.solver_calls]
    settled = len(efforts) - len(solved)
    opening = f"{settled} had no path at all" if c.options.presolve == "none" else f"The presolve settled {settled}"
    if not solved:
        return f"{opening}, and CP-SAT solved none."
    cuts = counted(sum(effort.cuts.total() for effort in solved), "cut")
    return f"{opening}, and CP-SAT solved {len(solved)} with {cuts}."


def method_sentences(c: Certificate) -> list[str]:
    """What the search did, over all relaxations."""
    options, efforts = c.options, [result.effort for result in c.relaxations]
    presolve = f", presolve {options.presolve}" if options.engine == "cpsat" else ""
    sentences = [f"Engine {options.engine}{presolve}, relaxation level {options.level}; {c.seconds:.1f} s."]
    removed = []
    for noun, sizes in (
        ("nodes", [(e.nodes_before, e.nodes_after) for e in efforts]),
        ("arcs", [(e.arcs_before, e.arcs_after) for e in efforts]),
    ):
        if known := [(before, after) for before, after in sizes if before is not None and after is not None]:
            removed.append(f"{sum(b - a for b, a in known)} of {sum(b for b, _ in known)} {noun}")
    if removed:
        sentences.append(f"Presolve removed {' and '.join(removed)}.")
    if cuts := sum((effort.cuts for effort in efforts), Counter[str]()):
        sentences.append(f"Cuts by family: {', '.join(f'{family} {count}' for family, count in cuts.most_common())}.")
    return sentences


def witness_sentence(c: Certificate) -> str | None:
    if c.witness is None:
        return None
    noun = "duty" if c.options.keeps_all_rules else "path (it need not be legal)"
    role = "that sets delta" if c.stopped_by is None else "that came nearest to delta"
    figures = f"costs {money(c.witness.cost)} and gains {money(c.witness.gain)}"
    return f"The {c.witness.duty.type} {noun} {role} {figures}: {c.witness.duty}"
