"""Model II of the threshold accepting and multi-load papers.

`y[i, j, k, h]` is `x[i, j] * x[k, h]`. The papers' index l is h here.

Repairs:
- Equation 18 forces y to 1 only for i < k, but the printed objective sums over all i ≠ k, which
  leaves half the flow free. So y exists for i < k only, and carries the flow both ways.
- Constraint 10 is still nonlinear. Multiplied out with y, it is linear.
- For `multiload`, the quotients and products with Ω are linearised too.
"""

from itertools import combinations
from math import comb
from typing import Any

import pyomo.environ as pyo

from tandem_mip.models.assignment import assignment_model, time_available
from tandem_mip.models.linear_rules import add_objective_and_balance, refuse_capability
from tandem_mip.problems.balanced import BalancedProblem


def size(problem: BalancedProblem) -> int:
    """The number of products."""
    return comb(len(problem.stations), 2) * problem.loops**2


def build(problem: BalancedProblem) -> Any:
    refuse_capability(problem, "model-ii")
    m = assignment_model(problem, "model_ii")
    w = (problem.flows + problem.flows.T).tolist()
    pairs = list(combinations(m.stations, 2))
    m.products = pyo.Set(
        dimen=4, initialize=[(i, j, k, h) for i, k in pairs for j in m.loops for h in m.loops]
    )
    m.y = pyo.Var(m.products, domain=pyo.Binary)

    @m.Constraint(m.products)
    def both_assigned(m: Any, i: int, j: int, k: int, h: int) -> Any:
        return m.x[i, j] + m.x[k, h] - 2 * m.y[i, j, k, h] >= 0

    if pairs:
        m.every_pair = pyo.Constraint(expr=sum(m.y.values()) == len(pairs))

    @m.Expression()
    def inter(m: Any) -> Any:
        return sum(w[i][k] * m.y[i, j, k, h] for i, j, k, h in m.products if j != h)

    @m.Expression(m.loops)
    def intra(m: Any, j: int) -> Any:
        return sum(w[i][k] * m.y[i, j, k, j] for i, k in pairs)

    add_objective_and_balance(m, problem)
    if problem.horizon is not None:
        loads = problem.loads.tolist()

        @m.Constraint(m.stations, m.loops)
        def bottleneck(m: Any, i: int, j: int) -> Any:
            others = sum(m.y[min(i, k), j, max(i, k), j] for k in m.stations if k != i)
            return loads[i] * (m.x[i, j] + others) <= time_available(m, problem, j)

    return m
