"""`ils`, our best heuristic. Each family of problems has its own moves."""

from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.run import Run

WARM_START_EFFORT = 0.05


def search(problem: Problem, run: Run, *, effort: float = 1.0) -> None:
    """Iterated local search. `effort` scales how long it goes on without an improvement."""
    if isinstance(problem, BalancedProblem):
        from tandem_mip.heuristics import ils_flow

        ils_flow.search(problem, run, effort)
    else:
        from tandem_mip.heuristics import ils_workload

        ils_workload.search(problem, run, effort)
