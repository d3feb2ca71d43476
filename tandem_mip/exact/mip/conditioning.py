"""A stand-in for a problem, in numbers that suit a solver's absolute tolerances."""

import math
from typing import Any

import numpy as np

from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.multiload import MultiloadProblem
from tandem_mip.problems.plant import tolerance

LEAST_EXPONENT, MOST_EXPONENT = 14, 20
HORIZON = 1000.0


def magnitude(problem: BalancedProblem) -> float:
    """No design's objective is larger."""
    if not isinstance(problem, MultiloadProblem):
        return problem.total_flow
    rate = max(1.0, 1 / problem.performances.min())
    return float(rate * problem.total_flow + problem.loops * problem.charges.max())


def conditioned(problem: BalancedProblem) -> tuple[BalancedProblem, float]:
    """The stand-in, and what one unit of its objective is worth.

    Its limits are wider by the referee's tolerance, so it has every design that the problem has.
    """
    exponent = math.frexp(magnitude(problem))[1]
    unit = 2.0 ** (exponent - min(max(exponent, LEAST_EXPONENT), MOST_EXPONENT))
    changes: dict[str, Any] = {"flows": problem.flows / unit}
    w, least_share, top = np.ones(1), 1.0, 1.0
    if isinstance(problem, MultiloadProblem):
        w, top = problem.performances, math.inf
        least_share = w.min() / (problem.loops * w.max())
        changes["vehicles"] = [
            dict(vehicle) | {"penalty": vehicle.penalty / unit} for vehicle in problem.vehicles
        ]
    if problem.eta is not None and problem.total_flow:
        slack = tolerance(problem.eta[1]) / min(1.0, least_share * problem.total_flow)
        changes["eta"] = max(0.0, problem.eta[0] - slack), min(top, problem.eta[1] + slack)
    elif problem.eta is not None and problem.eta[0] == 0:
        changes |= {"eta": None} | ({} if top > 1 else {"capability": None})
    if problem.horizon is not None:
        horizon = problem.horizon + tolerance(problem.horizon) / min(1.0, w.min())
        loads = np.minimum(problem.loads * (HORIZON / horizon), 2 * HORIZON * w.max())
        sent = changes["flows"].sum(axis=1)
        changes |= {"horizon": HORIZON, "times": loads / np.where(sent > 0, sent, 1.0)}
    return problem.replace(**changes), unit
