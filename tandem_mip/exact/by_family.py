"""The exact methods that each family of problems has its own version of."""

from tandem_mip.engine.run import Run
from tandem_mip.problems.kinds import family_module
from tandem_mip.problems.plant import Problem


def auto(problem: Problem, run: Run) -> None:
    """The best heuristic, then the best exact method."""
    family_module("exact", problem.kind, "auto").search(problem, run)


def enumeration(problem: Problem, run: Run) -> None:
    """Every design once, with relabelled loops skipped. Too many are refused at once."""
    family_module("exact", problem.kind, "enumeration").search(problem, run)


def set_partitioning(problem: Problem, run: Run) -> None:
    """List the loops below a workload, and cover the stations with them."""
    family_module("exact", problem.kind, "set_partitioning").search(problem, run)
