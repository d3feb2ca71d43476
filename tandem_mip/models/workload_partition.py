"""The min-max set partitioning model of `workload`: `use[c]` picks the listed loop c."""

from collections import defaultdict
from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from tandem_mip.problems.floor.geometry import segments_meet
from tandem_mip.problems.floor.workload import WorkloadProblem
from tandem_mip.search_arrays.columns import Columns


def build(problem: WorkloadProblem, columns: Columns) -> Any:
    """No listed route covers a foreign station, so two can overlap only by crossing legs."""
    m, workloads = pyo.ConcreteModel("set_partitioning"), columns.workloads.tolist()
    m.stations = pyo.RangeSet(0, len(problem.stations) - 1)
    m.columns = pyo.Set(initialize=range(len(workloads)))
    m.members = pyo.Set(m.columns, initialize=lambda m, c: columns.route(c).tolist())
    m.use = pyo.Var(m.columns, domain=pyo.Binary)
    m.largest = pyo.Var(domain=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=m.largest)
    holding = {i: columns.holding(i).nonzero()[0].tolist() for i in m.stations}

    def used(chosen: Any) -> Any:
        # The zero term keeps an empty sum a row that a solver can find infeasible.
        return sum(m.use[c] for c in chosen) + 0 * m.largest

    m.one_loop = pyo.Constraint(m.stations, rule=lambda m, i: used(holding[i]) == 1)
    m.loop_count = pyo.Constraint(expr=used(m.columns) == problem.loops)
    if lone := [c for c in m.columns if columns.sizes[c] == 1]:
        m.singletons = pyo.Constraint(expr=used(lone) <= problem.most_singletons)

    @m.Constraint(m.stations)
    def workload(m: Any, i: int) -> Any:
        return sum(workloads[c] * m.use[c] for c in holding[i]) <= m.largest

    along = _columns_by_leg(columns)
    crossings = [
        (*one, *other)
        for one, other in combinations(sorted(along), 2)
        if len({*one, *other}) == 4 and segments_meet(problem._floor.points, *one, *other)
    ]
    m.crossings = pyo.Set(dimen=4, initialize=crossings)

    @m.Constraint(m.crossings)
    def no_crossing(m: Any, a: int, b: int, c: int, d: int) -> Any:
        return used(sorted(along[a, b] | along[c, d])) <= 1

    return m


def _columns_by_leg(columns: Columns) -> dict[tuple[int, int], set[int]]:
    along = defaultdict(set)
    for column in range(len(columns.sizes)):
        route = columns.route(column).tolist()
        for start, end in zip(route, route[1:] + route[:1], strict=True):
            along[min(start, end), max(start, end)].add(column)
    return along
