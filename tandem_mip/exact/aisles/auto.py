"""`auto` on aisles: a short `ils`, then the proof, with a full `ils` if the proof is slow."""

from tandem_mip.engine.run import Run
from tandem_mip.exact.aisles.ladder import Ladder
from tandem_mip.heuristics import ils
from tandem_mip.heuristics.warm_start import warm_start
from tandem_mip.problems.aisles.problem import AislesProblem

WORK_BEFORE_FULL_SEARCH = 3 * 10**9
SHARE_OF_TIME = 0.3


def search(problem: AislesProblem, run: Run) -> None:
    searched = False

    def search_once(work: int) -> None:
        nonlocal searched
        if work > WORK_BEFORE_FULL_SEARCH and not searched:
            searched = True
            with run.limited(SHARE_OF_TIME * run.remaining):
                ils.search(problem, run)

    ladder = Ladder(problem, run, search_once)
    if ladder.closed:
        return
    warm_start(problem, run)
    ladder.climb()
    if not ladder.closed and not run.stopped:
        ils.search(problem, run)
