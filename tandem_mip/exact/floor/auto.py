"""`auto` on a floor: a short `ils`, then the proof, with a longer `ils` if the proof is slow."""

from tandem_mip.engine.run import Run
from tandem_mip.exact.floor.ladder import Ladder
from tandem_mip.heuristics import ils
from tandem_mip.heuristics.warm_start import warm_start
from tandem_mip.problems.floor.workload import as_workload
from tandem_mip.problems.plant import Problem

WORK_BEFORE_LONGER_SEARCH = 2 * 10**9
SHARE_OF_TIME = 0.6
# Where the proof is in reach, this ends well before that share. Elsewhere it takes it all.
EFFORT_DURING_PROOF = 0.2


def search(problem: Problem, run: Run) -> None:
    searched = False

    def search_once(work: int) -> None:
        nonlocal searched
        if work > WORK_BEFORE_LONGER_SEARCH and not searched:
            searched = True
            with run.limited(SHARE_OF_TIME * run.remaining):
                ils.search(problem, run, effort=EFFORT_DURING_PROOF)

    ladder = Ladder(as_workload(problem), run, search_once)
    if ladder.closed:
        return
    warm_start(problem, run)
    ladder.climb()
    if not ladder.closed and not run.stopped:
        ils.search(problem, run)
