"""`set-partitioning`: list the loops below a workload, and cover the stations with them."""

from tandem_mip.engine.run import Run
from tandem_mip.exact.aisles.ladder import Ladder
from tandem_mip.heuristics.warm_start import warm_start
from tandem_mip.problems.aisles.problem import AislesProblem


def search(problem: AislesProblem, run: Run) -> None:
    ladder = Ladder(problem, run)
    if not ladder.closed:
        warm_start(problem, run)
        ladder.climb()
