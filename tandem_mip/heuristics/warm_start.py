"""The design that an exact method starts from."""

from tandem_mip.engine.run import Run
from tandem_mip.heuristics import ils
from tandem_mip.problems.plant import Problem

SHARE_OF_TIME = 0.3


def warm_start(problem: Problem, run: Run) -> None:
    """Fill `run.incumbent` by a short `ils`, unless the user gave a start or wants none.

    An exact method calls this after it has refused what it cannot do, so a refusal comes at once.
    """
    if wants_warm_start(run):
        short_ils(problem, run)


def wants_warm_start(run: Run) -> bool:
    return run.settings.warm_start and run.incumbent is None


def short_ils(problem: Problem, run: Run, effort: float = ils.WARM_START_EFFORT) -> None:
    with run.limited(SHARE_OF_TIME * run.remaining):
        ils.search(problem, run, effort=effort)
