"""Model II with the flaw that it has in print. `falsify` finds it:

tandem-mip falsify models/model_ii_as_printed.py:build

The objective (4-1) sums over all i ≠ k, but equation 18 forces y to 1 only for k > i. The flow
from a later station to an earlier one is therefore free. The other repairs are in place.
"""

from itertools import permutations

import pyomo.environ as pyo


def build(problem):
    n, f, total = len(problem.stations), problem.flows, problem.total_flow
    stations, loops = range(n), range(problem.loops)
    arcs = list(permutations(stations, 2))
    products = [(i, j, k, h) for i, k in arcs for j in loops for h in loops]

    m = pyo.ConcreteModel()
    m.x = pyo.Var(stations, loops, domain=pyo.Binary)
    m.y = pyo.Var(products, domain=pyo.Binary)
    m.cost = pyo.Objective(expr=sum(f[i, k] * m.y[i, j, k, h] for i, j, k, h in products if j != h))

    m.rows = pyo.ConstraintList()
    for i, j, k, h in products:
        m.rows.add(m.x[i, j] + m.x[k, h] - 2 * m.y[i, j, k, h] >= 0)  # (17)
    m.rows.add(sum(m.y[i, j, k, h] for i, j, k, h in products if k > i) == n * (n - 1) / 2)  # (18)
    for i in stations:
        m.rows.add(sum(m.x[i, j] for j in loops) == 1)  # (5)
    for j in loops:
        size = sum(m.x[i, j] for i in stations)
        m.rows.add(pyo.inequality(problem.min_size, size, problem.max_size or n))  # (6)
        if problem.eta is not None and total > 0:
            intra = sum(f[i, k] * m.y[i, j, k, j] for i, k in arcs)
            m.rows.add(pyo.inequality(problem.eta[0] * total, intra, problem.eta[1] * total))
        for i in stations:
            if problem.horizon is not None and problem.loads[i] > 0:
                others = sum(m.y[min(i, k), j, max(i, k), j] for k in stations if k != i)
                m.rows.add(problem.loads[i] * (m.x[i, j] + others) <= problem.horizon)  # (10)
    return m
