"""Search all designs under a rising limit on the workloads. Each rung climbed is a bound."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from tandem_mip.engine.run import Run
from tandem_mip.exact.floor.cover.branching import search_covers
from tandem_mip.exact.floor.listing import Lister, TooManyLoopsError
from tandem_mip.exact.floor.simple_bounds import handling_bound, median_bound
from tandem_mip.exact.meter import Meter, StoppedError
from tandem_mip.problems.floor.lattice import MAX
from tandem_mip.problems.floor.workload import WorkloadProblem, floor_of
from tandem_mip.search_arrays.columns import Columns
from tandem_mip.search_arrays.floor import rules_of

if TYPE_CHECKING:
    from tandem_mip.exact.floor.pricing.generation import Generator

# Each rung is this share above the last. After a dear one, the next may not end in time.
RISE, CAREFUL_RISE, LEAST_RISE = 0.1, 0.04, 0.004
DEAR_WORK = 4 * 10**8
# The plain listing may do this much work on a rung, before pricing takes over.
EASY_WORK = 3 * 10**7
MOST_CELLS = 3 * 10**7
MOST_LOOPS = 10**6


class Ladder:
    """`reached` is a workload that some loop reaches in any design that beats the run's best."""

    def __init__(
        self, problem: WorkloadProblem, run: Run, on_work: Callable[[int], None] | None = None
    ) -> None:
        self._run, self._meter = run, Meter(run, on_work)
        self._floor, self._rules = floor_of(problem), rules_of(problem)
        self._ceiling = min(self._rules.limit, problem.workload_ceiling)
        self._most_loops = min(MOST_LOOPS, MOST_CELLS // max(1, self._rules.most))
        self._generator: Generator | None = None
        self.reached = 0.0
        self._reach(handling_bound(self._floor, problem.loops))

    @property
    def closed(self) -> bool:
        return self._run.bound >= self._run.objective

    @cached_property
    def _lister(self) -> Lister:
        return Lister(self._floor, self._rules, self._meter.halt, self._meter.spend)

    def climb(self) -> None:
        """Go on until the proof is complete, the run is stopped, or the loops are too many."""
        try:
            self.estimate()
            with suppress(StoppedError):
                if self._rules.objective == MAX:
                    self._climb()
                elif not self.closed:
                    self._close_spread()
        except TooManyLoopsError:
            self._run.notes.append(
                "The proof stopped, as there are too many possible loops to list. "
                "A --max-size or more loops would make it easier."
            )

    def estimate(self) -> None:
        """Prove the bound that needs no list of loops."""
        with suppress(StoppedError):
            self._reach(median_bound(self._floor, self._rules.loops, self._meter))

    def _climb(self) -> None:
        run, meter, rise = self._run, self._meter, RISE
        while not self.closed:
            # A design that only ties with the run's best is of no use, nor are its loops.
            top, before = min(self._ceiling, math.nextafter(run.objective, 0)), meter.work
            limit = min(top, max((1 + rise) * self.reached, top / 1e4))
            try:
                listed = self._loops_within(limit)
            except TooManyLoopsError:
                rise = min(rise, limit / max(self.reached, limit / 2) - 1) / 2
                if rise < LEAST_RISE:
                    raise
                continue
            run.statistics["columns"] = len(listed.sizes)
            search_covers(listed, self._floor.points, self._rules, meter)
            self._reach(math.inf if limit == top else limit)
            if meter.work - before > DEAR_WORK:
                rise = min(rise, CAREFUL_RISE)

    def _loops_within(self, limit: float) -> Columns:
        if self._generator is None:
            with suppress(TooManyLoopsError):
                return self._lister.loops_within(limit, self._most_loops, EASY_WORK)
            from tandem_mip.exact.floor.pricing.generation import Generator

            self._generator = Generator(self._floor, self._rules, self._meter)
        return self._generator.loops_within(limit, self._most_loops)

    def _close_spread(self) -> None:
        from tandem_mip.exact.floor.spread.windows import search_rungs

        listed = self._loops_of_better_spread()
        self._run.statistics["columns"] = len(listed.sizes)
        search_rungs(listed, self._floor.points, self._rules, self._meter)
        self._reach(math.inf)

    def _loops_of_better_spread(self) -> Columns:
        """With no design to beat there is no window, but `max_workload` is then likely tight."""
        if self._run.incumbent is None:
            return self._loops_within(self._ceiling)
        with suppress(TooManyLoopsError):
            return self._lister.loops_within(self._ceiling, self._most_loops, EASY_WORK)
        from tandem_mip.exact.floor.spread.sizes import loops_by_size

        return loops_by_size(self._floor, self._rules, self._meter, self._ceiling, self._most_loops)

    def _reach(self, workload: float) -> None:
        run = self._run
        self.reached = max(self.reached, workload)
        if self.reached > self._ceiling:
            run.prove(run.objective)
        else:
            run.prove(min(self.reached, run.objective) if self._rules.objective == MAX else 0.0)
        if run.bound == math.inf:
            run.answer = None  # A heuristic's overloaded design is no part of this result.
