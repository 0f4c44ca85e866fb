"""Master problems of small instances, solved over all their duties by a solver that the product does not use."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count
from random import Random

import pytest
from hypothesis import settings
from ortools.linear_solver import pywraplp

from dscert.model import TRIPPER, Column, Duty, Instance, Solution
from tests.support.random_instances import enumerated_instance

GAPPED = (
    14,
    35,
    37,
    39,
    74,
    79,
    81,
    92,
    105,
    140,
    145,
    148,
    164,
    185,
    240,
    244,
    249,
    253,
    291,
    298,
    311,
    323,
    327,
    368,
)
"""Few random instances have a best plan above their LP. The thorough profile looks for more."""
_MORE = range(10**4, 10**4 + 10 * (settings().max_examples - settings.get_profile("quick").max_examples), 100)
gapped_seeds = pytest.mark.parametrize("seed", [*GAPPED, *_MORE])


def cheapest(by_relaxation):
    costs = {}
    for duties in by_relaxation.values():
        for duty, cost in duties.items():
            costs[duty] = min(cost, costs.get(duty, cost))
    return costs


def optimum(instance, costs, integer=False):
    """None if there is no solution."""
    return _solved(instance, costs, integer)[0]


def best_plan(instance, costs):
    value, values = _solved(instance, costs, True)
    return None if value is None else [duty for duty, times in values.items() for _ in range(round(times))]


def _solved(instance, costs, integer):
    solver = pywraplp.Solver.CreateSolver("SCIP" if integer else "GLOP")
    infinity = solver.infinity()
    rows = {
        name: solver.Constraint(
            -infinity if row.min is None else float(row.min), infinity if row.max is None else float(row.max)
        )
        for name, row in instance.rows.items()
    }
    variables = {}
    for duty, cost in costs.items():
        variables[duty] = variable = solver.Var(0, infinity, integer, "")
        solver.Objective().SetCoefficient(variable, float(cost))
        for row, weight in duty.coefficients(instance).items():
            rows[row].SetCoefficient(variable, float(weight))
    exact = pywraplp.MPSolverParameters()
    if integer:
        exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0)
    if solver.Solve(exact) != solver.OPTIMAL:
        return None, {}
    return solver.Objective().Value(), {duty: variable.solution_value() for duty, variable in variables.items()}


def coverable(instance, costs):
    """The instance with no row for what no duty covers, so that more seeds have a solution."""
    covered = {name for duty in costs for name in duty.elements}
    elements = {
        name: element if name in covered else replace(element, cover="optional")
        for name, element in instance.elements.items()
    }
    return Instance(elements, instance.links, instance.rules)


def solvable(seed):
    instance, by_relaxation = enumerated_instance(seed)
    costs = cheapest(by_relaxation)
    return coverable(instance, costs), costs


def as_plan(duties):
    return Solution(tuple(Column(f"d{number}", duty) for number, duty in enumerate(duties)))


@cache
def with_a_gap(first_seed):
    """The next instance whose best plan is dearer than its LP, with its duties and that plan."""
    for seed in count(first_seed):
        instance, costs = solvable(seed)
        plan = best_plan(instance, costs)
        if plan and sum(costs[duty] for duty in plan) > optimum(instance, costs) + 1e-3:
            return instance, costs, as_plan(plan)


def dearer_plan(instance, costs, seed):
    """The best one under random costs."""
    rng = Random(seed)
    plan = best_plan(instance, {duty: rng.randrange(1, 10) * sum(map(len, duty.parts)) ** 2 for duty in sorted(costs)})
    return None if plan is None else as_plan(plan)


def trippers(instance, duals=None):
    """A solution of any instance whose base constraints allow a plan of no duties."""
    names = [name for name in instance.rows if name in instance.elements]
    return Solution(tuple(Column(name, Duty(TRIPPER, ((name,),)), cost=Fraction(1)) for name in names), duals)


def allows_no_duties(instance):
    return all(not base.min for base in instance.rules.base_constraints.values())


def with_fine_costs(instance):
    """Costs with too many decimals for 64-bit integers."""
    more = Fraction(123456789, 10**17)
    types = {name: replace(kind, cost=kind.cost + more) for name, kind in instance.rules.duty_types.items()}
    return replace(instance, rules=replace(instance.rules, duty_types=types))


def exact_optimum(instance, costs):
    """The master LP in fractions, by the simplex method on its dual; None if it has no solution."""
    sides = [
        (name, sign, limit) for name, row in instance.rows.items() for sign, limit in ((1, row.min), (-1, row.max))
    ]
    sides = [side for side in sides if side[2] is not None]
    columns = {}
    for duty, cost in costs.items():
        weights = duty.coefficients(instance)
        column = tuple(Fraction(sign * weights.get(name, 0)) for name, sign, _ in sides)
        columns[column] = min(cost, columns.get(column, cost))
    table = [[*column, cost] for column, cost in columns.items()]
    table.append([*(-sign * limit for _, sign, limit in sides), Fraction(0)])
    outside, inside = list(range(len(sides))), list(range(len(sides), len(sides) + len(columns)))
    while rising := [j for j in range(len(sides)) if table[-1][j] < 0]:
        j = min(rising, key=outside.__getitem__)
        if not (limits := [(row[-1] / row[j], inside[i], i) for i, row in enumerate(table[:-1]) if row[j] > 0]):
            return None
        i = min(limits)[2]
        pivot = [(1 if k == j else value) / table[i][j] for k, value in enumerate(table[i])]
        table = [[(0 if k == j else value) - row[j] * pivot[k] for k, value in enumerate(row)] for row in table]
        table[i] = pivot
        inside[i], outside[j] = outside[j], inside[i]
    return table[-1][-1]
