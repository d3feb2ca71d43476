"""`set-partitioning`: list the loops below a workload, and cover the stations with them."""

from tandem_mip.engine.run import Run
from tandem_mip.exact.floor.ladder import Ladder
from tandem_mip.heuristics.warm_start import warm_start
from tandem_mip.problems.floor.workload import WorkloadProblem


def search(problem: WorkloadProblem, run: Run) -> None:
    ladder = Ladder(problem, run)
    if not ladder.closed:
        warm_start(problem, run)
        ladder.climb()
