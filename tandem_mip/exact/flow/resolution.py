"""How much better than the best known a design must be to count as better."""

import math

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.problems.flow import FlowProblem
from tandem_mip.search_arrays.flow import FlowArrays

MOST_DECIMALS = 6
# Just inside the gap at which a result is called optimal.
WIDEST_TIE = 0.99e-9
# What adding up decimal flows can leave over. More than this is a flow's own digits.
ROUNDING = 1e-13


class Resolution:
    """If every objective is a multiple of one step, the next better design is a step away.

    Otherwise designs within 1e-10 of each other count as ties, or within 1e-9 when the objective
    is so small beside the total flow that rounding in a bound is larger.
    """

    def __init__(self, arrays: FlowArrays) -> None:
        self._step = _common_step(arrays.weights) if isinstance(arrays.problem, FlowProblem) else 0
        self._rounding = 1e-10 * arrays.problem.total_flow

    def cutoff(self, objective: float) -> float:
        """The highest objective still worth searching for."""
        if objective == math.inf:
            return objective
        tie = max(1e-10 * objective, min(self._rounding, WIDEST_TIE * objective))
        return min(objective - (0.999 * self._step or tie), math.nextafter(objective, -math.inf))


def _common_step(weights: Floats) -> float:
    """The greatest decimal that divides every weight, or 0 if there is none."""
    weights = weights[weights > 0]
    for decimals in range(MOST_DECIMALS + 1):
        scaled = weights * 10**decimals
        whole = scaled.round()
        if not 0 < whole.sum() < 2**53:
            continue
        errors = np.abs(scaled - whole)
        if (errors <= ROUNDING * whole).all() and errors.sum() < 1e-5:
            return float(np.gcd.reduce(whole.astype(np.int64)) / 10**decimals)
    return 0.0
