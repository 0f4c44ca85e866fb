"""Runs to an instance and a plan: build each depot's graph, give the duties their types, and settle the rules."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from dscert.files.rules.depots import at_depot
from dscert.files.rules.link_tables import with_depots, with_learnt_tables
from dscert.files.rules.reading import RulesFile
from dscert.fitting.limits import Fitting
from dscert.fitting.text import FittedTables, fitted_file
from dscert.imports.builder import Builder
from dscert.imports.ids import Ids
from dscert.imports.imported import Imported
from dscert.imports.ledger import Ledger
from dscert.imports.plans.account import account_of
from dscert.imports.plans.depot_plan import DepotPlan, depot_plan
from dscert.imports.plans.depots import PlannedRun, shares_by_depot
from dscert.imports.plans.duty_types import shaped_duties, typed_columns
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Run, shortest_unpaid_break
from dscert.model import Column, Duty, Element, Instance, Solution
from dscert.presets.loading import load_rules


def import_plan(
    builder: Builder,
    runs: list[Run],
    steps: list[list[Step]],
    unworked: list[Element],
    split_gap: int | None,
    ledger: Ledger,
) -> Imported:
    """`steps` holds a list for each run. Their events are settled in the `ledger`. The duties keep the runs' order."""
    planned = [PlannedRun(*of_run) for of_run in zip(_duty_ids(runs), runs, steps, strict=True)]
    shares = shares_by_depot(builder.rules_file, planned, unworked)
    fits_rules = builder.settings.fits_rules
    given = builder.rules_file if fits_rules else with_depots(builder.rules_file, filter(None, shares))
    plans = {
        name: depot_plan(builder.at_depot(given, name), share, split_gap, ledger) for name, share in shares.items()
    }
    rules_file, duties = _fitted(builder, plans) if fits_rules else _as_given(given, plans)
    imported = builder.finish({name: plan.graph for name, plan in plans.items()}, rules_file)
    columns = tuple(Column(run.id, duties[run.id]) for run in planned)
    if not fits_rules:
        columns = typed_columns(imported.instance, columns, [run.stated_type for run in planned])
    account = tuple(account_of(builder.settings, imported.instance, plans, columns))
    return replace(imported, solution=Solution(columns), account=account)


def _duty_ids(runs: list[Run]) -> list[str]:
    """A number that stands twice is told apart by its depot, and if that will not do, by its service day."""
    ids = Ids()
    uses = Counter(run.id for run in runs)
    uses_at_depot = Counter((run.depot, run.id) for run in runs)

    def wanted(run: Run) -> str:
        name = run.id if uses_at_depot[run.depot, run.id] == 1 else f"{run.service}/{run.id}"
        return name if uses[run.id] == uses_at_depot[run.depot, run.id] else f"{run.depot}/{name}"

    return [ids.fresh(wanted(run)) for run in runs]


def _as_given(rules_file: RulesFile, plans: Mapping[str, DepotPlan]) -> tuple[RulesFile, dict[str, Duty]]:
    """The rules with what the plan adds to them, and each duty, which has no type yet."""
    for name, plan in plans.items():
        rules_file = with_learnt_tables(rules_file, name, plan.link_rules, plan.comments)
    return rules_file, {run.id: Duty("", parts) for plan in plans.values() for run, parts in plan.duties}


def _fitted(builder: Builder, plans: Mapping[str, DepotPlan]) -> tuple[RulesFile, dict[str, Duty]]:
    """The rules, and each duty with its type under them."""
    costs, open_rules = builder.settings.costs, builder.rules_file.rules
    prices = None if costs is None else load_rules(costs).rules
    tables, duties = {}, {}
    for name, plan in plans.items():
        instance = Instance(plan.graph.elements, plan.graph.links, open_rules)
        stated_types = [run.stated_type for run, _ in plan.duties]
        shaped = shaped_duties(instance, name, stated_types, [parts for _, parts in plan.duties])
        columns = [Column(run.id, duty) for (run, _), duty in zip(plan.duties, shaped, strict=True)]
        unpaid_from = shortest_unpaid_break([planned.run for planned, _ in plan.duties])
        rules, comments = Fitting(instance, columns, prices, unpaid_from).rules(open_rules.name, ())
        tables[name] = FittedTables(rules, plan.link_rules, {**plan.comments, **comments})
        for column in columns:
            duties[column.id] = replace(column.duty, type=at_depot(name, column.duty.type)) if name else column.duty
    return fitted_file(tables, costs), duties
