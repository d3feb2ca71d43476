"""Powers of two that bring a model's numbers to where a solver's absolute tolerances suit them."""

import math
import statistics
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.repn import generate_standard_repn

# The range of binary exponents for the largest term.
OBJECTIVE_EXPONENTS, ROW_EXPONENTS = (14, 20), (1, 10)
# A solver may drop a coefficient that is this small beside the largest of its row.
NEGLIGIBLE = 1e-8
# A variable that can go this many times past its usual size makes such a coefficient count.
FAR = 100
PASSES = 3


@dataclass
class Scaling:
    """What one of the solver's units is worth, by the `id` of a variable, row or objective.

    `dearest` is the objective's largest term, and `doubtful` names the rows that no scale suits.
    """

    units: dict[int, float] = field(default_factory=dict)
    objective_unit: float = 1.0
    dearest: float = 0.0
    doubtful: list[str] = field(default_factory=list)

    def unit(self, component: Any) -> float:
        return self.units.get(id(component), 1.0)


class Row(NamedTuple):
    """In absolute values: the linear terms, the largest other term, and the right-hand side."""

    component: Any
    terms: list[tuple[Any, float]]
    nonlinear: float
    side: float


def unit_for(size: float, exponents: tuple[int, int]) -> float:
    """The power of two nearest to 1 that divides `size` into a range of binary exponents."""
    exponent = math.frexp(size)[1]
    return 2.0 ** (exponent - min(max(exponent, exponents[0]), exponents[1]))


def scaling_of(model: Any) -> Scaling:
    rows = [_row(each) for each in model.component_data_objects(pyo.Constraint, active=True)]
    cost = _row(next(model.component_data_objects(pyo.Objective, active=True)))
    scaling = Scaling(_variable_units(rows, cost))

    def largest(row: Row) -> float:
        return max([row.nonlinear, *(size * scaling.unit(each) for each, size in row.terms)])

    scaling.dearest = largest(cost)
    scaling.objective_unit = unit_for(scaling.dearest, OBJECTIVE_EXPONENTS)
    scaling.units[id(cost.component)] = scaling.objective_unit
    for row in [cost, *rows]:
        # A side that dwarfs its terms must still be finite to the solver.
        top = max(largest(row), 1e-12 * row.side)
        scaling.units.setdefault(id(row.component), unit_for(top, ROW_EXPONENTS))
        if any(
            size * scaling.unit(each) < NEGLIGIBLE * top and _reach(each) > FAR * scaling.unit(each)
            for each, size in row.terms
        ):
            scaling.doubtful.append(row.component.name)
    return scaling


def _row(component: Any) -> Row:
    is_row = component.ctype is pyo.Constraint
    form = generate_standard_repn(component.body if is_row else component.expr, quadratic=False)
    terms = list(zip(form.linear_vars, map(abs, form.linear_coefs), strict=True))
    span = () if form.nonlinear_expr is None else compute_bounds_on_expr(form.nonlinear_expr)
    nonlinear = max((1.0 if end is None else abs(end) for end in span), default=0.0)
    sides = [side for side in (component.lb, component.ub) if side is not None] if is_row else []
    side = min((abs(side - form.constant) for side in sides), default=0.0)
    return Row(component, terms, nonlinear, side)


def _variable_units(rows: list[Row], cost: Row) -> dict[int, float]:
    """A continuous variable is about as large as it must be to offset the rest of its rows."""
    units: dict[int, float] = {}
    variables = {id(each): each for row in [cost, *rows] for each, _ in row.terms}
    known = {key: 1.0 for key, each in variables.items() if not each.is_continuous()}
    for _ in range(PASSES):
        guesses = defaultdict(list)
        for row in rows:
            sizes = (size * known.get(id(each), 0.0) for each, size in row.terms)
            rest = max(row.side, row.nonlinear, *sizes)
            for each, size in row.terms:
                if rest and size and id(each) not in known:
                    guesses[id(each)].append(min(rest / size, _reach(each)) or 1.0)
        units |= {key: unit_for(statistics.median_low(g), (1, 1)) for key, g in guesses.items()}
        known |= units
    return units


def _reach(variable: Any) -> float:
    return float(max(math.inf if end is None else abs(end) for end in variable.bounds))
