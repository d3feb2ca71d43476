"""The min-max set partitioning model of `aisles`: `use[c]` picks the listed loop c."""

from typing import Any

import pyomo.environ as pyo

from tandem_mip.problems.aisles.problem import AislesProblem
from tandem_mip.search_arrays.aisles import Columns


def build(problem: AislesProblem, columns: Columns) -> Any:
    """Tracks that share a node between two junctions share the junctions, so only they get rows."""
    names, places = problem._network.names, problem._traffic.places
    passes, workloads = columns.incidence(len(names)), columns.workloads.tolist()
    through = [column.nonzero()[0].tolist() for column in passes.T]

    m = pyo.ConcreteModel("set_partitioning")
    m.stations = pyo.RangeSet(0, len(places) - 1)
    m.nodes = pyo.Set(initialize=[v for v in range(len(names)) if through[v]])
    m.columns = pyo.Set(initialize=range(len(workloads)))
    m.members = pyo.Set(m.columns, initialize=lambda m, c: passes[c, places].nonzero()[0].tolist())
    m.use = pyo.Var(m.columns, domain=pyo.Binary)
    m.largest = pyo.Var(domain=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=m.largest)

    def used(chosen: Any) -> Any:
        # The zero term keeps an empty sum a row that a solver can find infeasible.
        return sum(m.use[c] for c in chosen) + 0 * m.largest

    m.one_loop = pyo.Constraint(m.stations, rule=lambda m, i: used(through[places[i]]) == 1)
    m.one_track = pyo.Constraint(m.nodes, rule=lambda m, v: used(through[v]) <= 1)
    m.loop_count = pyo.Constraint(expr=used(m.columns) == problem.loops)

    @m.Constraint(m.stations)
    def workload(m: Any, i: int) -> Any:
        return sum(workloads[c] * m.use[c] for c in through[places[i]]) <= m.largest

    return m
