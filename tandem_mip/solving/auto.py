"""`auto`: the best heuristic, then the best exact method."""

from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.run import Run


def search(problem: Problem, run: Run) -> None:
    if isinstance(problem, BalancedProblem):
        from tandem_mip.exact import counting, enumeration, simple_bounds
        from tandem_mip.heuristics import ils
        from tandem_mip.problems.limits import limits_of

        if counting.log_partitions(problem) < 7:
            enumeration.search(problem, run)
        else:
            run.prove(simple_bounds.simple_bound(limits_of(problem)))
            ils.search(problem, run)
    else:
        from tandem_mip.exact import auto_workload

        auto_workload.search(problem, run)
