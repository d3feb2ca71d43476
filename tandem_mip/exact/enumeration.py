"""`enumeration`: every design once, with relabelled loops skipped."""

from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.run import Run


def search(problem: Problem, run: Run) -> None:
    """Try every design. A problem with too many is refused at once."""
    if isinstance(problem, BalancedProblem):
        from tandem_mip.exact import enumeration_flow

        enumeration_flow.search(problem, run)
    else:
        from tandem_mip.exact import enumeration_workload

        enumeration_workload.search(problem, run)
