"""The optimum for each number of loops."""

import math
from collections.abc import Sequence

from tandem_mip.problems.balanced import BalancedProblem, eta_from_delta
from tandem_mip.problems.errors import InputError
from tandem_mip.problems.plant import Problem
from tandem_mip.problems.tables import number
from tandem_mip.study.sweeps.table import Solve, Sweep, add_point, was_interrupted

# The tabu search paper tries no fewer loops once a vehicle is this busy.
WORKLOAD_THRESHOLD = 0.7


def sweep_loops(
    problem: Problem,
    solve: Solve,
    values: Sequence[float] | None,
    delta: float | None,
    alpha: float,
) -> Sweep:
    if not 0 <= alpha <= 1:
        raise InputError(f"The weight alpha must be from 0 to 1, not {alpha}.")
    if values is not None and any(value < 1 or value % 1 for value in values):
        raise InputError("The numbers of loops must be whole numbers from 1.")
    counts = [int(value) for value in values] if values else _possible_counts(problem)
    sweep = Sweep(problem, "loops")
    if isinstance(problem, BalancedProblem):
        _by_flow(sweep, problem, solve, counts, delta)
    else:
        _by_workload(sweep, solve, counts if values else counts[::-1], stop_early=not values)
        _choose(sweep, alpha)
    return sweep


def _possible_counts(problem: Problem) -> list[int]:
    stations = len(problem.stations)
    fewest = max(2, math.ceil(stations / (problem.max_size or stations)))
    return list(range(fewest, max(fewest, stations // max(2, problem.min_size)) + 1))


def _by_flow(
    sweep: Sweep, problem: BalancedProblem, solve: Solve, counts: list[int], delta: float | None
) -> None:
    if delta is not None:
        sweep.notes.append(f"The balance limits follow N: eta is 1/N ± {number(delta)}.")
    elif problem.eta is not None:
        low, high = map(number, problem.eta)
        sweep.notes.append(
            f"The balance limits do not follow N: eta stays at {low} to {high}. "
            "With --delta D they are 1/N ± D."
        )
    else:
        sweep.notes.append("There are no balance limits. With --delta D they are 1/N ± D.")
    for loops in counts:
        eta = problem.eta if delta is None else eta_from_delta(delta, loops)
        result = solve(problem.replace(loops=loops, eta=eta))
        limits = {} if eta is None else {"eta": list(eta)}
        largest = result.measures.get("largest_flow")
        figures = {"objective": result.objective, "bound": result.bound, "largest_flow": largest}
        add_point(sweep, result, loops=loops, **limits, **figures)
        if was_interrupted(sweep, result):
            return


def _by_workload(sweep: Sweep, solve: Solve, counts: list[int], stop_early: bool) -> None:
    for loops in counts:
        result = solve(sweep.problem.replace(loops=loops))
        largest = result.measures.get("largest_workload")
        figures = {"objective": result.objective, "bound": result.bound}
        add_point(sweep, result, loops=loops, **figures, largest_workload=largest)
        if was_interrupted(sweep, result):
            return
        if stop_early and largest is not None and largest > WORKLOAD_THRESHOLD:
            sweep.notes.append(
                f"Stopped at {loops} loops, where the largest workload passes {WORKLOAD_THRESHOLD}."
            )
            return


def _choose(sweep: Sweep, alpha: float) -> None:
    """Mark the scenario with the least α N / least N + (1 - α) z / least z."""
    solved = [point for point in sweep.points if point["objective"] is not None]
    scenarios = [
        each for each in solved if each["largest_workload"] <= WORKLOAD_THRESHOLD
    ] or solved
    for point in sweep.points:
        point |= {"score": None, "chosen": False}
    if not scenarios:
        sweep.notes.append("No number of loops gave a design. Flows are read as loads per hour.")
        return
    fewest = min(point["loops"] for point in scenarios)
    least = min(point["objective"] for point in scenarios)
    for point in scenarios:
        # Beside a least z of 0, any other z is infinitely worse, and gets no score.
        if least > 0 or point["objective"] == 0 or alpha == 1:
            ratio = point["objective"] / least if least > 0 else 1.0
            point["score"] = alpha * point["loops"] / fewest + (1 - alpha) * ratio
    scored = [point for point in scenarios if point["score"] is not None]
    chosen = min(scored, key=lambda point: (point["score"], point["loops"]))
    chosen["chosen"] = True
    sweep.notes.append(f"With a weight of {number(alpha)} on few loops, choose {chosen['loops']}.")
