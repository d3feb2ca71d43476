"""Search all designs under a rising limit on the workloads. Each rung climbed is a bound."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from tandem_mip.engine.run import Run
from tandem_mip.exact.aisles.covers import Covers
from tandem_mip.exact.aisles.listing import Lister, TooManyLoopsError
from tandem_mip.exact.meter import Meter, StoppedError
from tandem_mip.problems.aisles.problem import AislesProblem
from tandem_mip.search_arrays.aisles import rules_of

RISE = 1.12
FIRST_STEP = 0.004
# The list is held a few times over, in words of 8 bytes.
MOST_WORDS = 2 * 10**7


def simple_bound(problem: AislesProblem) -> float:
    """One vehicle handles each load at a station, and a load is driven or else handled twice."""
    traffic = problem._traffic
    driving = traffic.pace * traffic.distances[np.ix_(traffic.places, traffic.places)]
    hours = problem.flows * (traffic.handling + np.minimum(driving, traffic.handling))
    busiest = traffic.handling * (problem.flows.sum(axis=0) + problem.flows.sum(axis=1)).max()
    return float((1 - 1e-9) * max(hours.sum() / problem.loops, busiest))


class Ladder:
    """`reached` is a workload that some loop reaches in any design that beats the run's best."""

    def __init__(
        self, problem: AislesProblem, run: Run, on_work: Callable[[int], None] | None = None
    ) -> None:
        self._problem, self._run, self._meter = problem, run, Meter(run, on_work)
        self._rules = rules_of(problem)
        self._ceiling = min(self._rules.limit, problem.workload_ceiling)
        bound = simple_bound(problem)
        run.prove(bound if bound <= self._ceiling else math.inf)
        self.reached = bound

    @property
    def closed(self) -> bool:
        return self._run.bound >= self._run.objective

    @property
    def _top(self) -> float:
        return min(self._ceiling, self._run.objective)

    def climb(self) -> None:
        """Go on until the proof is complete, the run is stopped, or the loops are too many."""
        try:
            with suppress(StoppedError):
                self._climb()
        except TooManyLoopsError:
            self._run.notes.append(
                "The proof stopped, as there are too many possible loops to list. "
                "A --max-size or more loops would make it easier."
            )

    def _climb(self) -> None:
        meter, places = self._meter, self._problem._traffic.places
        lister = Lister(self._problem, self._rules, meter.halt, meter.spend)
        while not self.closed:
            limit = max(RISE * self.reached, self._top / 1e3)
            if limit * math.sqrt(RISE) > self._top:  # Two rungs so close cost more than one.
                limit = self._top
            listed = lister.loops_within(limit, MOST_WORDS // (lister.words + 4))
            self._run.statistics["columns"] = len(listed.sizes)
            covers = Covers(listed, self._rules, places, meter)
            if covers.settled_at_once(limit):
                self._reach(limit)
            else:
                self._climb_in_steps(covers, limit)

    def _climb_in_steps(self, covers: Covers, limit: float) -> None:
        """Halve towards the LP's bound. Just above it the gap is narrow, so searches are short."""
        high, step = min(limit, self._top), FIRST_STEP * limit
        while high - self.reached > step and not self.closed:
            if covers.settled_at_once(middle := (self.reached + high) / 2):
                self._reach(middle)
            else:
                high = middle
        while not self.closed:
            covers.search(rung := min(limit, self.reached + step))
            self._reach(rung)
            if rung == limit:
                return
            step *= 1.5

    def _reach(self, limit: float) -> None:
        """Record that no better design keeps within a limit."""
        self.reached = max(self.reached, limit)
        self._run.prove(self._run.objective if limit >= self._top else limit)
        if self._run.bound == math.inf:
            self._run.answer = None  # A heuristic's overloaded design is no part of this result.
