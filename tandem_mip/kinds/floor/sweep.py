"""The sweep over loops, and the tabu search paper's choice among its scenarios."""

from tandem_mip.base.text import number
from tandem_mip.problems.overloads import UNITS_ADVICE
from tandem_mip.study.sweeps.loops import Request
from tandem_mip.study.sweeps.table import Solve, Sweep, add_point, was_interrupted

# The tabu search paper tries no fewer loops once a vehicle is this busy.
WORKLOAD_THRESHOLD = 0.7


def over_loops(sweep: Sweep, solve: Solve, request: Request) -> None:
    counts = request.counts if request.named else request.counts[::-1]
    _solve_each(sweep, solve, counts, stop_early=not request.named)
    _choose(sweep, request.alpha)


def _solve_each(sweep: Sweep, solve: Solve, counts: list[int], stop_early: bool) -> None:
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
        sweep.notes.append(f"No number of loops gave a design. {UNITS_ADVICE}")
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
