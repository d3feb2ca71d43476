"""A formulation of `flow` to copy and change. Then see whether it is still right:

tandem-mip falsify models/my_formulation.py:build --time-limit 10
"""

from itertools import combinations

import pyomo.environ as pyo


def build(problem):
    """A model needs the binary `x[i, j]`, for station i in loop j, and an objective to minimise."""
    stations, loops = range(len(problem.stations)), range(problem.loops)
    pairs = list(combinations(stations, 2))
    w, total = problem.flows + problem.flows.T, problem.total_flow

    m = pyo.ConcreteModel()
    m.x = pyo.Var(stations, loops, domain=pyo.Binary)
    m.z = pyo.Var(pairs, loops, bounds=(0, 1))  # Stations i and k are both in loop j.
    intra = [sum(w[i, k] * m.z[i, k, j] for i, k in pairs) for j in loops]
    size = [sum(m.x[i, j] for i in stations) for j in loops]
    m.cost = pyo.Objective(expr=total - sum(intra))

    m.rows = pyo.ConstraintList()
    for i in stations:
        m.rows.add(sum(m.x[i, j] for j in loops) == 1)
    for j in loops:
        m.rows.add(pyo.inequality(problem.min_size, size[j], problem.max_size or len(stations)))
        for i, k in pairs:
            m.rows.add(m.z[i, k, j] <= m.x[i, j])
            m.rows.add(m.z[i, k, j] <= m.x[k, j])
            m.rows.add(m.z[i, k, j] >= m.x[i, j] + m.x[k, j] - 1)
        if problem.eta is not None and total > 0:
            m.rows.add(pyo.inequality(problem.eta[0] * total, intra[j], problem.eta[1] * total))
        for i in stations:
            if problem.horizon is not None and problem.loads[i] > 0:
                largest = problem.horizon // problem.loads[i]
                m.rows.add(size[j] <= largest + len(stations) * (1 - m.x[i, j]))
    return m
