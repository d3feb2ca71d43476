"""`auto` on aisles."""

from functools import partial

from tandem_mip.engine.run import Run
from tandem_mip.exact.aisles.ladder import Ladder
from tandem_mip.exact.climbing import Interlude, climb_with_ils
from tandem_mip.problems.aisles.problem import AislesProblem

INTERLUDE = Interlude(work=3 * 10**9, share=0.3, effort=1.0)


def search(problem: AislesProblem, run: Run) -> None:
    climb_with_ils(run, partial(Ladder, problem, run), INTERLUDE)
