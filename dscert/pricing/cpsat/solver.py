"""The CP-SAT model of a graph. Only this module imports ortools.

It uses `cp_model_helper`, the layer under the public `cp_model`. Importing that one loads pandas, which alone takes
longer than many whole runs. The lower layer may change between releases, so pyproject.toml caps the version.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model_helper

from dscert.errors import InternalFaultError
from dscert.options import CpSatOrder
from dscert.pricing.cpsat.cuts import Inequality, Interval
from dscert.pricing.cpsat.graph import SINK, SOURCE, Graph, Ints
from dscert.pricing.cpsat.objective import Objective
from dscert.pricing.cpsat.resources import Resource
from dscert.pricing.cpsat.steps import STEPS_PER_MODEL_ARC, STEPS_PER_SOLVE, STEPS_PER_SOLVER_SECOND, StepBudget

sat: Any = cp_model_helper  # its stubs leave most fields of the protocol buffers untyped


MAX_OBJECTIVE = 2**53
"""The sizes of the objective's terms add up to no more than this, so a double holds any sum of them exactly."""

_UNLIMITED = 2**62


class SolverAnswer(NamedTuple):
    """Paths that may be negative, and a value that no path of the model lies below, if one is proven."""

    paths: list[Ints]
    floor: int | None


class PathModel:
    """Which path of a graph has the least negative value? Every arc must lie between source and sink."""

    def __init__(self, graph: Graph, objective: Objective, branching: CpSatOrder, paths_per_solve: int) -> None:
        self._graph = graph
        self._proto = sat.CpModelProto()
        self._parameters = _parameters(branching, paths_per_solve)
        self._variable = _contract_forced_arcs(graph)
        self._choices = int(self._variable.max()) + 1
        for _ in range(self._choices):
            self._new_variable(1)
        objective = objective.coarser(_size(objective) // MAX_OBJECTIVE + 1)
        self._unit = objective.unit
        self._require_one_path()
        self._minimise(objective)
        for row in objective.rows:
            self.require(Inequality(row.amount, ((row.least, row.most),)))
        if branching != "auto":
            self._branch(branching, objective.values)

    def require(self, inequality: Inequality) -> None:
        terms = self._terms(inequality.weights)
        if inequality.when is None:
            self._add_row(*terms, inequality.allowed)
        else:
            for variable in np.unique(self._variable[inequality.when]).tolist():
                self._add_row(*terms, inequality.allowed).enforcement_literal.append(variable)

    def solve(self, budget: StepBudget) -> SolverAnswer:
        self._parameters.max_deterministic_time = budget.steps_left / STEPS_PER_SOLVER_SECOND
        solver = sat.SolveWrapper()
        solver.set_parameters(self._parameters)
        with budget.interrupting(solver.stop_search):
            response = solver.solve(self._proto)
        loading = STEPS_PER_SOLVE + STEPS_PER_MODEL_ARC * len(self._graph)
        budget.spend(loading + int(response.deterministic_time * STEPS_PER_SOLVER_SECOND))
        status = sat.CpSolverStatus
        if response.status == status.MODEL_INVALID:
            raise InternalFaultError(f"CP-SAT refused a model: {response.solution_info}")
        if response.status == status.INFEASIBLE:
            return SolverAnswer([], 0)
        if response.status == status.UNKNOWN:
            return SolverAnswer([], None)  # the response then holds a bound of 0 that means nothing
        others = (tuple(solution.values) for solution in response.additional_solutions)
        solutions = dict.fromkeys([tuple(response.solution), *others])
        paths = [np.flatnonzero(np.array(solution)[self._variable]) for solution in solutions]
        return SolverAnswer(paths, min(0, response.inner_objective_lower_bound * self._unit))

    def _require_one_path(self) -> None:
        graph, variables = self._graph, self._variable.tolist()
        balance: list[dict[int, int]] = [{} for _ in range(graph.nodes)]
        for variable, tail, head in zip(variables, graph.tail.tolist(), graph.head.tolist(), strict=True):
            balance[tail][variable] = balance[tail].get(variable, 0) + 1
            balance[head][variable] = balance[head].get(variable, 0) - 1
        for node, terms in enumerate(balance):
            if node in (SOURCE, SINK):
                self._proto.constraints.add().exactly_one.literals.extend(list(terms))
            elif any(terms.values()):
                self._add_row(list(terms), list(terms.values()), ((0, 0),))

    def _minimise(self, objective: Objective) -> None:
        """The objective's domain is negative, so a solve ends as soon as its bound reaches 0."""
        variables, weights = self._terms(objective.values)
        for row in objective.rows:
            for price, sign in ((row.under, -1), (row.over, 1)):
                if price:
                    variables.append(self._deviation(row, sign))
                    weights.append(price)
        # A variable that is always 0 keeps the objective from being empty, which would void its domain.
        self._proto.objective.vars.extend([*variables, self._new_variable(0)])
        self._proto.objective.coeffs.extend([*weights, 1])
        self._proto.objective.domain.extend([-_UNLIMITED, -1])

    def _deviation(self, row: Resource, sign: int) -> int:
        """A variable that is at least how far the row lies over its target (sign 1) or under it (sign -1)."""
        variable = self._new_variable(_largest_deviation(row, sign))
        variables, weights = self._terms(sign * row.amount)
        self._add_row([*variables, variable], [*weights, -1], ((None, sign * row.target),))
        return variable

    def _branch(self, branching: CpSatOrder, values: Ints) -> None:
        """Thesis 4.6: take arcs into the path by cost, by start time, or those that bound a part or piece first."""
        graph = self._graph
        keys = {"cost": values, "start": graph.start, "type": ~(graph.opens_piece | graph.closes_piece)}
        arcs = np.argsort(keys[branching], stable=True)
        strategy = self._proto.search_strategy.add()
        strategy.variables.extend(list(dict.fromkeys(self._variable[arcs].tolist())))
        strategy.domain_reduction_strategy = sat.DecisionStrategyProto.DomainReductionStrategy.SELECT_MAX_VALUE

    def _new_variable(self, most: int) -> int:
        self._proto.variables.add().domain.extend([0, most])
        return len(self._proto.variables) - 1

    def _terms(self, weights: Ints) -> tuple[list[int], list[int]]:
        summed = np.zeros(self._choices, np.int64)
        np.add.at(summed, self._variable, weights)
        variables = np.flatnonzero(summed)
        return variables.tolist(), summed[variables].tolist()

    def _add_row(self, variables: list[int], weights: list[int], allowed: Sequence[Interval]) -> Any:
        domain: list[int] = []
        for least, most in allowed:
            low = -_UNLIMITED if least is None else least
            high = _UNLIMITED if most is None else most
            if domain and domain[-1] + 1 == low:  # CP-SAT wants intervals that do not touch
                domain[-1] = high
            elif low <= high:
                domain += [low, high]
        constraint = self._proto.constraints.add()
        constraint.linear.vars.extend(variables)
        constraint.linear.coeffs.extend(weights)
        constraint.linear.domain.extend(domain)
        return constraint


def _contract_forced_arcs(graph: Graph) -> Ints:
    """Each arc's variable. Where a node has one way in and one way out, a path takes both or neither."""
    ways_in = np.bincount(graph.head, minlength=graph.nodes)
    ways_out = np.bincount(graph.tail, minlength=graph.nodes)
    is_forced = ((ways_in == 1) & (ways_out == 1)).tolist()
    variables: list[int] = []
    arriving = [0] * graph.nodes  # the variable of the last arc into each node
    count = 0
    for tail, head in zip(graph.tail.tolist(), graph.head.tolist(), strict=True):
        if is_forced[tail]:
            arriving[head] = arriving[tail]
        else:
            arriving[head] = count
            count += 1
        variables.append(arriving[head])
    return np.array(variables)


def _largest_deviation(row: Resource, sign: int) -> int:
    most = int(row.amount.clip(0).sum()) if row.most is None else row.most
    return max(0, most - row.target if sign > 0 else row.target - row.least)


def _size(objective: Objective) -> int:
    penalties = (
        row.under * _largest_deviation(row, -1) + row.over * _largest_deviation(row, 1) for row in objective.rows
    )
    return sum(abs(int(value)) for value in objective.values.tolist()) + sum(penalties)


def _parameters(branching: CpSatOrder, paths_per_solve: int) -> Any:
    parameters = sat.SatParameters()
    parameters.num_workers = 1
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    # CP-SAT's presolve has given wrong optima with large coefficients (google/or-tools#5293).
    parameters.cp_model_presolve = False
    parameters.presolve_inclusion_work_limit = 0
    # The models are small and solved many times: the whole LP helps from the start, and further analysis does not pay.
    parameters.linearization_level = 2
    parameters.add_lp_constraints_lazily = False
    parameters.cut_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
    parameters.use_sat_inprocessing = False
    parameters.solution_pool_size = paths_per_solve
    parameters.fill_additional_solutions_in_response = True
    if branching != "auto":
        parameters.search_branching = sat.SatParameters.SearchBranching.FIXED_SEARCH
    return parameters
