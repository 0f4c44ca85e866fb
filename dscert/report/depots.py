"""Each depot and their total."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from dscert.certificate.claims import Certificate, DepotResult
from dscert.files.rules.depots import plain_name
from dscert.model import Rules
from dscert.model.depots import depots_text
from dscert.model.text import decimal_text, natural_order
from dscert.report.tables import Heading, Table
from dscert.report.text import bound_text, money, percent


def depots_table(c: Certificate, most: int | None = None) -> Table:
    """Of too many, those at which most can be saved."""
    by_saving = sorted(c.depots, key=lambda depot: depot.lower_bound - (depot.given_cost or depot.rmlp_value))
    shown = {depot.name for depot in by_saving[:most]}
    rows = [_row(depot.name, depot.duties, depot.given_cost, depot) for depot in c.depots if depot.name in shown]
    duties = sum((depot.duties for depot in c.depots), Fraction(0))
    rows.append(_row("total", duties, c.improvement.given_cost if c.improvement else None, c))
    titles = ["duties", "cost", "bound", "gap"]
    if c.improvement:
        titles += ["saves at least", "at most"]
    headings = [Heading("depot"), *(Heading(title, is_number=True) for title in titles)]
    sentences = []
    if len(shown) < len(c.depots):
        sentences.append(f"The {len(shown)} of {len(c.depots)} depots with most to save.")
    if c.stopped_by:
        sentences.append("* Stopped early.")
    return Table("Depots", headings, rows, " ".join(sentences))


def _row(name: str, duties: Fraction, given_cost: Fraction | None, result: Certificate | DepotResult) -> list[str]:
    cost, bound = result.rmlp_value, result.lower_bound
    row = [f"{name}*" if result.stopped_by else name, decimal_text(duties, 2), money(cost), bound_text(bound)]
    row.append("unknown" if result.gap is None else percent(result.gap))
    if given_cost is not None:
        row += [bound_text(given_cost - cost), money(given_cost - bound, "up")]
    return row


def counts_by_plain_name(rules: Rules, counts: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """Over all depots."""
    totals = defaultdict[str, Fraction](Fraction)
    for name, count in counts.items():
        totals[plain_name(rules.duty_types[name])] += count
    return dict(sorted(totals.items()))


def counts_by_depot(rules: Rules, counts: Mapping[str, Fraction]) -> Table:
    """A row for each depot, and a column for each name of a type."""
    totals, rows = counts_by_plain_name(rules, counts), []
    for depot in sorted({rules.duty_types[name].depot for name in counts}, key=natural_order):
        there = counts_by_plain_name(rules, {n: c for n, c in counts.items() if rules.duty_types[n].depot == depot})
        rows.append([depots_text([depot]), *(decimal_text(there.get(name, Fraction(0)), 2) for name in totals)])
    rows.append(["total", *(decimal_text(count, 2) for count in totals.values())])
    return Table("Duties by type", [Heading("depot"), *(Heading(name, is_number=True) for name in totals)], rows)
