"""Do a certificate's depots share nothing, and does each one's bound follow from its own part of the proof?

If no element admits duty types of two depots and no base constraint weighs types of two, then the duties of any legal
plan fall into a legal plan for each depot. So no plan costs less than the sum of their bounds.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dscert.certificate.claims import Certificate, DepotResult, Exchange, as_one, depot_claims
from dscert.legality import CheckReport
from dscert.model import TRIPPER, Column, Element, Instance, Link, Solution
from dscert.model.depots import depot_name
from dscert.verification.arithmetic import false_figures_of_depot
from dscert.verification.exchanges import false_exchanges
from dscert.verification.rows import ZERO, differing


def by_depot(certificate: Certificate) -> tuple[dict[str, Certificate], list[str]]:
    """Each depot's certificate by its name, and what is false but for the claims that need a search."""
    listed_types = Counter(name for depot in certificate.depots for name in depot.duty_types)
    if listed_types != Counter(list(certificate.instance.rules.duty_types)):
        return {}, ["its depots do not hold every duty type of the instance, each once"]
    if len({depot.name for depot in certificate.depots}) < len(certificate.depots) or not all(
        depot.duty_types for depot in certificate.depots
    ):
        return {}, ["two of its depots have the same name, or one has no duty type"]
    if certificate.leaves or any(
        value is not None for value in (certificate.cost_grid, certificate.duty_cap, certificate.least_reduced_cost)
    ):
        return {}, ["it has depots, so leaves, cost_grid, duty_cap and least_reduced_cost belong to them alone"]
    owners = _Owners(certificate)
    if faults := list(_false_improvement(certificate)) or list(owners.ties()):
        return {}, faults
    depots = {
        depot.name: _cut(certificate, depot, instance, owners)
        for depot, instance in zip(certificate.depots, owners.instances(), strict=True)
    }
    faults = [
        f"at {depot.name}, {fault}" for depot in certificate.depots for fault in _false_depot(depot, depots[depot.name])
    ]
    return depots, faults


class _Owners:
    """The names of the depots that each thing concerns. A row that concerns none is the first depot's."""

    def __init__(self, certificate: Certificate) -> None:
        self._certificate, instance = certificate, certificate.instance
        self._of_type = {name: depot.name for depot in certificate.depots for name in depot.duty_types}
        self._of_element = {name: self._of_types(element.duty_types) for name, element in instance.elements.items()}
        self._of_base = {
            name: self._of_types(base.weighed_types) for name, base in instance.rules.base_constraints.items()
        }

    def _of_types(self, types: Iterable[str] | None) -> set[str]:
        named = self._of_type if types is None else types
        return {self._of_type[name] for name in named if name in self._of_type} or {self._certificate.depots[0].name}

    def of_columns(self, columns: Iterable[Column]) -> set[str]:
        depots = set()
        for column in columns:
            depots |= {depot for name in column.duty.elements for depot in self._of_element[name]}
            if column.duty.type != TRIPPER:
                depots.add(self._of_type[column.duty.type])
        return depots

    def of_exchange(self, exchange: Exchange) -> set[str]:
        return self.of_columns((*exchange.removed, *exchange.added))

    def ties(self) -> Iterator[str]:
        certificate = self._certificate
        exchanges = certificate.improvement.exchanges if certificate.improvement else ()
        for noun, owners in (
            ("element", self._of_element),
            ("base constraint", self._of_base),
            ("duty", {column.id: self.of_columns([column]) for column in certificate.solution.columns}),
            ("exchange", {str(number): self.of_exchange(exchange) for number, exchange in enumerate(exchanges, 1)}),
        ):
            if shared := next((name for name, depots in owners.items() if len(depots) != 1), None):
                yield f"its depots are not independent: {noun} {shared} does not belong to just one of them"

    def instances(self) -> Iterator[Instance]:
        """Once there are no `ties`."""
        whole, depots = self._certificate.instance, self._certificate.depots
        home = {name: depot for name, [depot] in self._of_element.items()}
        elements = {depot.name: dict[str, Element]() for depot in depots}
        for name, element in whole.elements.items():
            elements[home[name]][name] = element
        links = {depot.name: dict[tuple[str, str], Link]() for depot in depots}
        for pair, link in whole.links.items():
            if home[link.source] == home[link.target]:
                links[home[link.source]][pair] = link
        for depot in depots:
            types = {name: kind for name, kind in whole.rules.duty_types.items() if name in depot.duty_types}
            bases = {
                name: base for name, base in whole.rules.base_constraints.items() if depot.name in self._of_base[name]
            }
            rules = replace(whole.rules, duty_types=types, base_constraints=bases)
            yield replace(whole, elements=elements[depot.name], links=links[depot.name], rules=rules)


def _false_improvement(certificate: Certificate) -> Iterator[str]:
    """The steps and the new plan as a whole. Each exchange by itself is for its depot to judge."""
    if any((depot.given_cost is None) != (certificate.improvement is None) for depot in certificate.depots):
        yield "its depots must have a given_cost if it has an improvement, and else none"
    elif certificate.improvement:
        exchanges = (as_one(certificate.improvement.exchanges),) if certificate.improvement.exchanges else ()
        yield from false_exchanges(certificate, replace(certificate.improvement, exchanges=exchanges))


def _cut(certificate: Certificate, depot: DepotResult, instance: Instance, owners: _Owners) -> Certificate:
    duties = tuple(duty for duty in certificate.report.duties if duty.column.duty.parts[0][0] in instance.elements)
    improvement = certificate.improvement
    if improvement and depot.given_cost is not None:
        exchanges = tuple(exchange for exchange in improvement.exchanges if depot.name in owners.of_exchange(exchange))
        improvement = replace(improvement, given_cost=depot.given_cost, exchanges=exchanges, steps=())
    return replace(
        certificate,
        instance=instance,
        solution=Solution(tuple(duty.column for duty in duties)),
        known_report=CheckReport(duties, ()),
        duals={row: certificate.duals[row] for row in instance.rows if row in certificate.duals},
        relaxations=tuple(
            result for result in certificate.relaxations if result.duty_type in instance.rules.duty_types
        ),
        improvement=improvement,
        depots=(),
        **depot_claims(depot),
    )


def _false_depot(depot: DepotResult, certificate: Certificate) -> Iterator[str]:
    if depot.name != (name := depot_name(certificate.instance.rules)):
        yield f"the duty types are those of {name}"
    duties = sum((column.value for column in certificate.solution.columns if column.duty.type != TRIPPER), ZERO)
    yield from differing("duties", depot.duties, duties)
    yield from false_figures_of_depot(certificate)
