"""A linear Pyomo model as arrays, which HiGHS, CBC and PuLP all start from."""

import logging
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

# Pyomo would import SciPy on first use, which takes a second of some run's time limit.
from scipy.sparse import csc_array

from tandem_mip.base.array_types import Bools, Floats
from tandem_mip.base.errors import InputError
from tandem_mip.solvers.scaling import Scaling

# HiGHS silently drops every row if one coefficient is this large.
LARGEST_COEFFICIENT = 1e15

logging.getLogger("pyomo.repn.plugins.standard_form").setLevel(logging.ERROR)


class Matrix(NamedTuple):
    """Minimise `costs @ x + offset`, where `rows @ x` is between `row_limits`' two columns."""

    variables: list[Any]
    limits: Floats
    whole: Bools
    costs: Floats
    offset: float
    constraints: list[Any]
    rows: csc_array
    row_limits: Floats


def unsupported(error: ValueError) -> InputError:
    """For Pyomo's refusal to write a model, which names the parts at fault."""
    return InputError(
        f"The model has parts that a solver cannot take. {' '.join(str(error).split())}"
    )


def has_sos(model: Any) -> bool:
    return any(True for _ in model.component_data_objects(pyo.SOSConstraint, active=True))


def is_linear(model: Any) -> bool:
    parts = model.component_data_objects((pyo.Objective, pyo.Constraint), active=True)
    bodies = (part.expr if part.ctype is pyo.Objective else part.body for part in parts)
    return all(
        not hasattr(body, "polynomial_degree") or body.polynomial_degree() in (0, 1)
        for body in bodies
    )


def matrix_of(model: Any, scaling: Scaling) -> Matrix | None:
    """None if a row without variables is broken, so that the model is plainly infeasible."""
    try:
        form = LinearStandardFormCompiler().write(model, mixed_form=True, set_sense=None)
    except InfeasibleConstraintException:
        return None
    except ValueError as error:
        raise unsupported(error) from None
    units = np.array([scaling.unit(each) for each in form.columns])
    row_units = np.array([scaling.unit(row.constraint) for row in form.rows])
    costs, rows = form.c.toarray()[0] * units / scaling.objective_unit, form.A.tocsc()
    rows.data = rows.data * np.repeat(units, np.diff(rows.indptr)) / row_units[rows.indices]
    if np.abs(np.concatenate([costs, rows.data])).max(initial=0) >= LARGEST_COEFFICIENT:
        raise InputError(
            f"The model has a coefficient of {LARGEST_COEFFICIENT:g} or more, which solvers "
            "mishandle. Give the flows in larger units, or use solve(), which scales them."
        )
    senses = np.array([row.bound_type for row in form.rows])
    sides = np.array(form.rhs, dtype=float) / row_units
    row_limits = np.where(senses > 0, -np.inf, sides), np.where(senses < 0, np.inf, sides)
    limits = np.array([each.bounds for each in form.columns], dtype=float).reshape(-1, 2)
    return Matrix(
        variables=form.columns,
        limits=np.where(np.isnan(limits), [-np.inf, np.inf], limits) / units[:, None],
        whole=np.array([not each.is_continuous() for each in form.columns]),
        costs=costs,
        offset=float(form.c_offset[0]) / scaling.objective_unit,
        constraints=[row.constraint for row in form.rows],
        rows=rows,
        row_limits=np.column_stack(row_limits),
    )
