"""`ils`, our best heuristic. Each family of problems has its own moves."""

from tandem_mip.engine.run import Run
from tandem_mip.problems.kinds import family_module
from tandem_mip.problems.plant import Problem

WARM_START_EFFORT = 0.05


def search(problem: Problem, run: Run, *, effort: float = 1.0) -> None:
    """Iterated local search. `effort` scales how long it goes on without an improvement."""
    family_module("heuristics", problem.kind, "ils.search").search(problem, run, effort)
