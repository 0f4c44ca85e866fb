"""Ease and tighten each limit by one step, and rank the limits by what they cost."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from dscert.errors import InputError
from dscert.files.rules.document import Document, document_text, key_text, value_at, with_value
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.runtime.stop import Progress, Stop
from dscert.whatif.answers import Case, Change, Direction, Enclosure
from dscert.whatif.changed_instances import InstanceChanger
from dscert.whatif.limits import limits_in
from dscert.whatif.ranges import AskedChange, CaseRuns, case_of
from dscert.whatif.study import Study


class _Step(NamedTuple):
    change: Change
    direction: Direction
    rules_file: RulesFile

    def unanswered(self, stopped_by: str | None, *notes: str) -> Case:
        return Case(
            changes=(self.change,),
            least=None,
            most=None,
            estimate=None,
            changed=Enclosure(None, None, None, stopped_by),
            direction=self.direction,
            notes=notes,
        )


def cases_over_each_limit(
    study: Study, changer: InstanceChanger, tuning: CostingTuning, stop: Stop, progress: Progress
) -> list[Case]:
    """A step that the run does not reach is listed with no ends. So are all if there is no plan to start from."""
    steps = list(_steps(changer.document, changer.can_derive_links))
    study.run_present(stop.share(tuning.present_share_of_many), "present rules", progress)
    outcomes: list[CaseRuns | Case] = []
    for number, step in enumerate(steps):
        if stop.due or not study.has_plan:
            outcomes.append(step.unanswered(stop.reason))
            continue
        phase = f"step {number + 1} of {len(steps)}, {step.change.key} {step.direction}"
        progress(phase, 0, None)
        try:
            question = AskedChange(changer.with_step(step.rules_file), (step.change,), step.direction)
        except InputError as error:
            outcomes.append(step.unanswered(None, f"The links cannot be derived again: {error}"))
            continue
        its_stop = stop.share(min(1, tuning.case_overdraft / (len(steps) - number)))
        outcomes.append(study.run_case(question, its_stop, phase, progress))
    return _ranked([case_of(outcome) if isinstance(outcome, CaseRuns) else outcome for outcome in outcomes])


def _steps(document: Document, with_links: bool) -> Iterator[_Step]:
    for limit in limits_in(document):
        if limit.is_of_links and not with_links:
            continue
        values: dict[Direction, object] = {"eased": limit.eased, "tightened": limit.tightened}
        for direction, value in values.items():
            try:
                rules_file = parse_rules(document_text(with_value(document, limit.key, value)), "rules.toml")
            except InputError:  # such as a min above its max
                continue
            yield _Step(Change(key_text(limit.key), value_at(document, limit.key), value), direction, rules_file)


def _ranked(cases: list[Case]) -> list[Case]:
    """A limit costs what easing it saves. Of equal ones, that which is dearer to tighten comes first."""
    amounts = defaultdict[tuple[str, Direction | None], Fraction](Fraction)
    for case in cases:
        amounts[case.changes[0].key, case.direction] = abs(case.estimate or Fraction(0))

    def rank(case: Case) -> tuple[Fraction, Fraction]:
        key = case.changes[0].key
        return -amounts[key, "eased"], -amounts[key, "tightened"]

    return sorted(cases, key=rank)
