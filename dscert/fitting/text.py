"""What was read off a plan, as a new rules.toml."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dscert.files.linking.link_rules import LinkRules
from dscert.files.rules import toml_text
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.files.rules.writing import Comments, TableWriter, heading_text
from dscert.model import Rules
from dscert.presets.loading import load_rules

_OPENING = (
    "These are the tightest limits that the plan meets, so the plan is legal under them whatever the law says. "
    "Beside each stand the duty that sets it and the next value: where the two lie far apart, that duty is an "
    "outlier which loosens the rule for all. Waive it and fit again, or put in the figure of your agreement. "
    "Remove `fitted` once the limits are your own. Durations are minutes, and rates are per minute. "
)
_PAID_MINUTES = "A duty costs its paid minutes: all but any split and the meal, or what a pay rule leaves unpaid."


class FittedTables(NamedTuple):
    """What was fitted to the duties of one depot."""

    rules: Rules
    links: LinkRules
    comments: Comments
    starts_at: tuple[str, ...] = ()

    def texts(self, depot: str) -> list[str]:
        writer = TableWriter(self.comments, depot)
        tables = [*writer.rules(self.rules), *writer.link_tables(self.links)]
        return [writer.depot_table(self.starts_at), *tables] if self.starts_at else tables


def fitted_file(depots: Mapping[str, FittedTables], costs: str | Path | None) -> RulesFile:
    """A plan with no depots has one whose name is blank. `costs` is the preset or file that gave the prices."""
    rules, origin_of_costs = next(iter(depots.values())).rules, _PAID_MINUTES
    if costs:
        rules = replace(rules, cost_unit=load_rules(costs).rules.cost_unit)
        origin_of_costs = f"Costs are those of {Path(costs).name}."
    opening = toml_text.joined(toml_text.comment_lines(_OPENING + origin_of_costs))
    tables = [table for name, fitted in depots.items() for table in fitted.texts(name)]
    return parse_rules("\n".join([opening, heading_text(rules), *tables]), "the fitted rules")
