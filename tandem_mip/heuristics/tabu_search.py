"""`ots`, `msets` and `madts`, of Miandoabchi and Zanjirani Farahani.

Each starts from a rectilinear k-means clustering, relieves overloaded loops, fills singletons,
and runs the search of `floor/tabu.py` for the problem's number of loops. Our readings:

- The paper gives no destination threshold. Ours is the best largest workload so far.
- The tenure is the middle of its range, a fifth of the stations, and seven loops are candidates.
- Its "simple search" that relieves overload is the `ots` search, ended once no loop is overloaded.
- It asks for the largest reduction less increase, and later says "minimum". We take the largest.
"""

from tandem_mip.heuristics.floor.champion import Champion
from tandem_mip.heuristics.floor.layout import aiming_at
from tandem_mip.heuristics.floor.tabu import SINGLETON_TRIES, Plan, paper_plan, tabu_search
from tandem_mip.heuristics.kmeans import Clusterer
from tandem_mip.problems.floor import MAX
from tandem_mip.problems.workload import WorkloadProblem
from tandem_mip.run import Run


def ots(
    problem: WorkloadProblem,
    run: Run,
    *,
    tenure: int | None = None,
    patience: int = 20,
    starts: int = 3,
    threshold: float | None = None,
) -> None:
    """Minimise the largest workload. Moves that keep their target within `threshold` come first."""
    plan = paper_plan(len(problem.stations), tenure, patience)
    _search(problem, run, "max", plan._replace(threshold=float(threshold or 0)), starts)


def msets(
    problem: WorkloadProblem,
    run: Run,
    *,
    tenure: int | None = None,
    patience: int = 40,
    starts: int = 1,
) -> None:
    """Minimise the mean squared deviation of the workloads."""
    _search(problem, run, "mse", paper_plan(len(problem.stations), tenure, patience), starts)


def madts(
    problem: WorkloadProblem,
    run: Run,
    *,
    tenure: int | None = None,
    patience: int = 40,
    starts: int = 1,
) -> None:
    """Minimise the mean absolute deviation of the workloads."""
    _search(problem, run, "mad", paper_plan(len(problem.stations), tenure, patience), starts)


def _search(problem: WorkloadProblem, run: Run, objective: str, plan: Plan, starts: int) -> None:
    champion = Champion(problem, run, objective)
    layout, iterations = champion.layout, 0
    clusterer = Clusterer(layout, run, rectilinear=True, singleton_tries=SINGLETON_TRIES)
    relief = plan._replace(threshold=0.0, goal=layout.rules.limit)
    for _ in range(max(starts, 1)):
        clusterer.start()
        champion.challenge()
        iterations += tabu_search(aiming_at(layout, MAX), relief, run.halt)
        iterations += tabu_search(layout, plan, run.halt)
        champion.challenge()
        run.statistics["iterations"] = iterations
        if run.stopped:
            return
