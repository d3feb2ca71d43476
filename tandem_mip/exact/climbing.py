"""`auto` where the proof is a ladder: a short `ils`, the proof, and more `ils` if that is slow."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from tandem_mip.engine.run import Run
from tandem_mip.heuristics import ils
from tandem_mip.heuristics.warm_start import warm_start


class Climbable(Protocol):
    @property
    def closed(self) -> bool: ...

    def climb(self) -> None: ...


class Interlude(NamedTuple):
    """After so much `work` on the proof, `ils` runs once, for up to a `share` of the time left."""

    work: int
    share: float
    effort: float


def climb_with_ils(
    run: Run, new_ladder: Callable[[Callable[[int], None]], Climbable], interlude: Interlude
) -> None:
    searched = False

    def search_once(work: int) -> None:
        nonlocal searched
        if work > interlude.work and not searched:
            searched = True
            with run.limited(interlude.share * run.remaining):
                ils.search(run.problem, run, effort=interlude.effort)

    ladder = new_ladder(search_once)
    if ladder.closed:
        return
    warm_start(run.problem, run)
    ladder.climb()
    if not ladder.closed and not run.stopped:
        ils.search(run.problem, run)
