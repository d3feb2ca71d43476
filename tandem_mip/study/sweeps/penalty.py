"""Where the best fleet changes as the penalty λ grows.

A design's objective is a straight line in λ, with its vehicles' total performance as the slope,
so the optimum is the lower envelope of such lines. Solving where two known lines cross either
finds a line below them or proves a corner of the envelope (Eisner and Severance's method).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.engine.result import Result
from tandem_mip.problems.fields import LARGEST_NUMBER
from tandem_mip.problems.multiload import MultiloadProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.study.sweeps.table import Solve, Sweep, add_point, was_interrupted


class Line(NamedTuple):
    start: float
    slope: float
    result: Result

    def at(self, penalty: float) -> float:
        return self.start + self.slope * penalty

    def crossing(self, flatter: "Line") -> float:
        return (flatter.start - self.start) / (self.slope - flatter.slope)


def sweep_penalty(problem: Problem, solve: Solve, values: Sequence[float] | None) -> Sweep:
    if not isinstance(problem, MultiloadProblem):
        raise InputError("Only vehicles have a penalty. Add --problem multiload.")
    sweep, solved = Sweep(problem, "penalty"), list[Result]()

    def solve_at(penalty: float, vehicles: Sequence[object] = problem.vehicles) -> Line | None:
        if solved and solved[-1].interrupted:
            return None
        fleet = [vars(vehicle) | {"penalty": penalty} for vehicle in vehicles]
        solved.append(solve(problem.replace(vehicles=fleet)))
        return None if was_interrupted(sweep, solved[-1]) else _line(solved[-1])

    smallest = min(problem.vehicles, key=lambda vehicle: (vehicle.capacity, -vehicle.performance))
    single = solve_at(0.0, [smallest])
    sweep.notes.append(
        f"The saving is against {smallest.capacity}-load vehicles alone, at the same penalty."
        if single
        else f"{smallest.capacity}-load vehicles alone gave no design ({solved[0].status})."
    )
    if values:
        points = [
            (value, line, line.result.status) for value in values if (line := solve_at(value))
        ]
    else:
        corners = _envelope(solve_at, _high_penalties(problem))
        proven = all(result.status == "optimal" for result in solved[1:])
        points = [(value, line, "optimal" if proven else "feasible") for value, line in corners]
        sweep.notes.append("Each fleet is the best from its penalty up to the next row's.")
    for penalty, line, status in points:
        objective, baseline = line.at(penalty), single.at(penalty) if single else None
        add_point(
            sweep,
            line.result,
            penalty=penalty,
            fleet=sorted((loop["capacity"] for loop in line.result.loops), reverse=True),
            objective=objective,
            single_load=baseline,
            saving_pct=round(100 * (1 - objective / baseline), 6) + 0.0 if baseline else None,
            status=status,
        )
    if not points:
        add_point(sweep, solved[-1], penalty=0.0, objective=None)
        sweep.notes[1:] = ["No design was found at any penalty."]
    return sweep


def _line(result: Result) -> Line | None:
    if result.objective is None:
        return None
    start = result.measures["inter_flow"] + result.measures["intra_cost"]
    return Line(start, sum(sorted(loop["performance"] for loop in result.loops)), result)


def _high_penalties(problem: MultiloadProblem) -> tuple[float, float]:
    """One at which all the flow is a billionth of any fleet's cost, and one that outweighs it.

    Two fleets can differ by far less than two vehicles do, so only the first finds the last line
    for certain. A heuristic may find no design that high, and then the second serves.
    """
    least = problem.performances.min()
    dearest = problem.total_flow * max(1.0, 1 / least) or 1.0
    step = np.diff(np.unique(problem.performances)).min(initial=1.0)
    highest = min(LARGEST_NUMBER, float(1e9 * dearest / least))
    return highest, min(highest, float(100 * dearest / step))


def _envelope(
    solve_at: Callable[[float], Line | None], high: Sequence[float]
) -> list[tuple[float, Line]]:
    """The lines of the envelope from λ = 0, each with the penalty at which it takes over."""
    first = solve_at(0.0)
    if first is None:
        return []
    corners, waiting = [(0.0, first)], [line for line in map(solve_at, high) if line]
    while waiting:
        since, current = corners[-1]
        if waiting[-1].slope >= current.slope * (1 - 1e-12):
            waiting.pop()
            continue
        penalty = max(since, current.crossing(waiting[-1]))
        between = solve_at(penalty)
        if between and between.at(penalty) < min(current.at(penalty), waiting[-1].at(penalty)) * (
            1 - 1e-9
        ):
            waiting.append(between)
        elif penalty - since <= 1e-9 * penalty:
            corners[-1] = (since, waiting.pop())
        else:
            corners.append((penalty, waiting.pop()))
    return corners
