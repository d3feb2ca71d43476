"""A linear Pyomo model as a PuLP problem."""

import math
import re
from typing import Any

import pulp
import pyomo.environ as pyo

from tandem_mip.base.errors import InputError
from tandem_mip.models.names import UniqueNames
from tandem_mip.solvers.matrix import has_sos, is_linear, matrix_of
from tandem_mip.solvers.scaling import Scaling


def pulp_problem(model: Any) -> Any:
    """Variables and rows keep their names, with `x[2,0]` written as `x_2_0`.

    A name that would then repeat an earlier one gets a number.
    """
    if not is_linear(model):
        raise InputError("PuLP takes only linear models. Use model-ii or compact.")
    if has_sos(model):
        raise InputError("to_pulp cannot carry an SOS constraint over. Write it with binaries.")
    matrix = matrix_of(model, Scaling())
    sense = next(model.component_data_objects(pyo.Objective, True)).sense
    problem = pulp.LpProblem(_spelling(model.name), int(sense))
    variable_name, row_name = UniqueNames(_spelling), UniqueNames(_spelling)
    if matrix is None:
        problem += problem.add_variable("impossible", 0, 0) >= 1
        return problem
    variables = [
        problem.add_variable(
            variable_name(variable.name),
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
        name = row_name(constraint.name.rstrip("]") + "_upper" * (ranged and high < math.inf))
        problem += (
            (body == low if low == high else body <= high if high < math.inf else body >= low),
            name,
        )
    return problem


def _spelling(name: str) -> str:
    return re.sub(r"\W", "_", name.rstrip("]"))
