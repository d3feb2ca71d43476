"""A linear Pyomo model as a PuLP problem."""

import math
import re
from typing import Any

import pulp
import pyomo.environ as pyo

from tandem_mip.base.errors import InputError
from tandem_mip.solvers.matrix import is_linear, matrix_of


def pulp_problem(model: Any) -> Any:
    """Variables and rows keep their names, with `x[2,0]` written as `x_2_0`."""
    if not is_linear(model):
        raise InputError("PuLP takes only linear models. Use model-ii or compact.")
    matrix, sense = matrix_of(model), next(model.component_data_objects(pyo.Objective, True)).sense
    problem = pulp.LpProblem(_name(model), int(sense))
    if matrix is None:
        problem += problem.add_variable("impossible", 0, 0) >= 1
        return problem
    variables = [
        problem.add_variable(
            _name(variable),
            *(limit if math.isfinite(limit) else None for limit in limits),
            cat=pulp.LpInteger if whole else pulp.LpContinuous,
        )
        for variable, limits, whole in zip(
            matrix.variables, matrix.limits.tolist(), matrix.whole, strict=True
        )
    ]
    costs = zip(variables, matrix.costs.tolist(), strict=True)
    problem += pulp.LpAffineExpression(costs, constant=matrix.offset)
    rows = matrix.rows.tolil()
    for row, (low, high) in enumerate(matrix.row_limits.tolist()):
        terms = zip((variables[column] for column in rows.rows[row]), rows.data[row], strict=True)
        body, constraint = pulp.LpAffineExpression(terms), matrix.constraints[row]
        ranged = constraint.has_lb() and constraint.has_ub() and low != high
        name = _name(constraint) + ("_upper" if ranged and high < math.inf else "")
        problem += (
            (body == low if low == high else body <= high if high < math.inf else body >= low),
            name,
        )
    return problem


def _name(component: Any) -> str:
    return re.sub(r"\W", "_", component.name.rstrip("]"))
