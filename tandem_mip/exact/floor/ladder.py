"""Search all designs under a rising limit on the workloads. Each rung climbed is a bound."""

import math
from collections.abc import Callable
from contextlib import suppress

from tandem_mip.engine.run import Run
from tandem_mip.exact.floor.cover.branching import search_covers
from tandem_mip.exact.floor.listing import Lister, TooManyLoopsError
from tandem_mip.exact.floor.simple_bounds import handling_bound, median_bound
from tandem_mip.exact.meter import Meter, StoppedError
from tandem_mip.problems.floor.lattice import MAX
from tandem_mip.problems.floor.workload import WorkloadProblem, floor_of
from tandem_mip.search_arrays.floor import rules_of

RISE = 1.1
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
        self.reached = 0.0
        self._reach(handling_bound(self._floor, problem.loops))

    @property
    def closed(self) -> bool:
        return self._run.bound >= self._run.objective

    def climb(self) -> None:
        """Go on until the proof is complete, the run is stopped, or the loops are too many."""
        try:
            self.estimate()
            with suppress(StoppedError):
                self._climb()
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
        run, rules, meter = self._run, self._rules, self._meter
        lister = Lister(self._floor, rules, meter.halt, meter.spend)
        while not self.closed:
            top = min(self._ceiling, run.objective) if rules.objective == MAX else self._ceiling
            limit = min(top, max(RISE * self.reached, top / 1e4))
            listed = lister.loops_within(limit, min(MOST_LOOPS, MOST_CELLS // rules.most))
            run.statistics["columns"] = len(listed.sizes)
            search_covers(listed, self._floor.points, rules, meter)
            self._reach(math.inf if limit == top else limit)

    def _reach(self, workload: float) -> None:
        run = self._run
        self.reached = max(self.reached, workload)
        if self.reached > self._ceiling:
            run.prove(run.objective)
        else:
            run.prove(min(self.reached, run.objective) if self._rules.objective == MAX else 0.0)
        if run.bound == math.inf:
            run.answer = None  # A heuristic's overloaded design is no part of this result.
