"""The public function: from a folder and a question to the answer."""

import time
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files import read_solution
from dscert.imports.imported import SOLUTION
from dscert.legality.waiving import waive
from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.model import Instance, Solution
from dscert.options import Options
from dscert.presets.loading import load_rules
from dscert.runtime.stop import Progress, Stop
from dscert.whatif.answers import Answer
from dscert.whatif.changed_instances import InstanceChanger
from dscert.whatif.changes import with_other_rules, with_values
from dscert.whatif.each import cases_over_each_limit
from dscert.whatif.grounds import common_unit, grounds
from dscert.whatif.ranges import AskedChange, case_of
from dscert.whatif.study import Method, Study


def what_if(
    folder: str | Path,
    changes: Mapping[str, object] | None = None,
    options: Options | None = None,
    *,
    rules: str | Path | None = None,
    each: bool = False,
    solution: str | Path | None = None,
    waived: Collection[str] = (),
    trust_assumed: bool = False,
    stop: Stop | None = None,
    progress: Progress | None = None,
    tuning: CostingTuning | None = None,
) -> Answer:
    """Prove what `changes` to dotted keys of the folder's rules.toml cost, or other `rules`, or a step of `each` limit.

    `solution` is a folder, by default `solution/` if there is one. Raises `InputError`, and for the present rules
    `IllegalSolutionError` or `NoLegalPlanError`.
    """
    if [bool(changes), rules is not None, each].count(True) != 1:
        raise InputError(Problem("", "what-if takes one kind of question", "Give either --set, --rules or --each"))
    began = time.perf_counter()
    options = options or Options()
    stop = Stop(options.time_limit, stop)
    progress = progress or (lambda *_: None)
    method = Method(replace(options, time_limit=None, max_gap=None), tuning or CostingTuning(), each, trust_assumed)
    changer = InstanceChanger(Path(folder), stop)
    given = _given(Path(folder), solution, changer.instance, waived)
    study = Study(changer.instance, given, method)

    question = None if each else _question(changer, changes, rules, given or Solution(()))
    if question is None:
        cases = cases_over_each_limit(study, changer, method.tuning, stop, progress)
    else:
        study.run_present(stop.share(method.tuning.present_share), "present rules", progress)
        cases = [case_of(study.run_case(question, stop, "changed rules", progress))]
    instances = [changer.instance, question.changed.instance] if question else [changer.instance]
    unit = common_unit(instances[0].rules, instances[-1].rules, is_replaced=rules is not None)
    return Answer(
        instance=changer.instance,
        present=study.present(),
        cases=tuple(cases),
        notes=tuple(grounds(instances, given, unit, method)),
        seconds=time.perf_counter() - began,
        cost_unit=unit,
        is_over_each_limit=each,
        other_rules=None if rules is None else str(rules),
        changed_files=question.changed.files if question else {},
    )


def _given(folder: Path, solution: str | Path | None, instance: Instance, waived: Collection[str]) -> Solution | None:
    if solution is None and not waived and not (folder / SOLUTION).exists():
        return None
    return waive(read_solution(solution or folder / SOLUTION, instance), waived)


def _question(
    changer: InstanceChanger, values: Mapping[str, object] | None, rules: str | Path | None, given: Solution
) -> AskedChange:
    if rules is None:
        rules_file, changes = with_values(changer.document, values or {})
    else:
        rules_file, changes = with_other_rules(changer.document, load_rules(rules), str(rules))
    return AskedChange(changer.with_rules(rules_file, given, must_derive=rules is None), changes)
