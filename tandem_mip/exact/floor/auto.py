"""`auto` on a floor."""

from functools import partial

from tandem_mip.engine.run import Run
from tandem_mip.exact.climbing import Interlude, climb_with_ils
from tandem_mip.exact.floor.ladder import Ladder
from tandem_mip.problems.floor.workload import WorkloadProblem

# Where the proof is in reach, this effort ends well before its share. Elsewhere it takes it all.
INTERLUDE = Interlude(work=2 * 10**9, share=0.6, effort=0.2)


def search(problem: WorkloadProblem, run: Run) -> None:
    climb_with_ils(run, partial(Ladder, problem, run), INTERLUDE)
