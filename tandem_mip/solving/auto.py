"""`auto`: the best heuristic, then the best exact method."""

from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.run import Run


def search(problem: Problem, run: Run) -> None:
    if isinstance(problem, BalancedProblem):
        from tandem_mip.exact import auto_flow

        auto_flow.search(problem, run)
    else:
        from tandem_mip.exact import auto_workload

        auto_workload.search(problem, run)
