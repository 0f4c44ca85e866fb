"""Small random instances, joined as the depots of one."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count
from typing import NamedTuple

from dscert import Options
from dscert.files.rules.depots import type_at
from dscert.legality import legal_duties
from dscert.model import BaseConstraint, Duty, DutyType, Element, Instance, Link, Rules
from tests.support.masters import as_plan, best_plan, solvable

LABELS = Options(engine="labels", jobs=1)
OPTIMAL = replace(LABELS, prove="optimal")
NAMES = ("East", "North", "West")


class Joined(NamedTuple):
    """`costs` are those of every legal duty."""

    instance: Instance
    costs: dict


@cache
def with_a_plan(first_seed):
    for seed in count(first_seed):
        instance, costs = solvable(seed)
        if best_plan(instance, costs):
            return instance, costs


def joined(*depots):
    """Each is an instance and the costs of its duties."""
    elements, links, types, bases, all_costs = [], [], {}, {}, {}
    for depot, (instance, costs) in zip(NAMES, depots, strict=False):

        def at(name, depot=depot):
            return f"{depot}/{name}"

        def admitted(item, instance=instance):
            return frozenset(at(name) for name in instance.rules.duty_types if item.admits(name))

        elements += [replace(e, id=at(e.id), duty_types=admitted(e)) for e in instance.elements.values()]
        links += [
            replace(k, source=at(k.source), target=at(k.target), duty_types=admitted(k))
            for k in instance.links.values()
        ]
        types |= {at(name): type_at(depot, duty_type) for name, duty_type in instance.rules.duty_types.items()}
        for name, base in instance.rules.base_constraints.items():
            bases[at(name)] = replace(base, name=at(name), weights={at(t): w for t, w in base.weights.items()})
        for duty, cost in costs.items():
            all_costs[Duty(at(duty.type), tuple(tuple(map(at, part)) for part in duty.parts))] = cost
    return Joined(Instance.build(elements, links, Rules("depots", types, bases)), all_costs)


def random_depots(seed):
    return joined(*(with_a_plan(seed + 50 * number) for number in range(2 + seed % 2)))


def with_cap(instance, depots, most):
    """On the duties of these depots together."""
    rules = instance.rules
    weights = {name: Fraction(1) for name, duty_type in rules.duty_types.items() if duty_type.depot in depots}
    cap = BaseConstraint("cap", weights, max=Fraction(most))
    return instance.under(replace(rules, base_constraints={**rules.base_constraints, "cap": cap}))


def pairs(count, saving):
    """A depot whose tasks are worked singly at 100, while each two of them could be one duty that saves `saving`."""
    elements = [Element(f"t{n}", 3600 * n, 3600 * (n + 1)) for n in range(2 * count)]
    links = [Link(f"t{2 * n}", f"t{2 * n + 1}", "change", 0, Fraction(100 - saving)) for n in range(count)]
    instance = Instance.build(elements, links, Rules("pairs", {"day": DutyType("day", Fraction(100))}))
    return instance, dict(legal_duties(instance))


def singles(instance):
    return as_plan(Duty(min(e.duty_types), ((e.id,),)) for e in instance.elements.values())
