"""List the loops that a design can use, within a limit on the workload."""

from collections.abc import Callable

import numpy as np

from tandem_mip.base.array_types import Flag
from tandem_mip.exact.aisles.growth import grow, new_growth, partners_of
from tandem_mip.problems.aisles.problem import AislesProblem
from tandem_mip.problems.aisles.tracks import new_track, shares_of
from tandem_mip.search_arrays.aisles import Columns, Rules, joined

LOOPS_A_BATCH = 4096
# The referee adds the same terms in another order.
ROUNDING = 1e-11


class TooManyLoopsError(Exception):
    """The list would outgrow its memory."""


class Lister:
    """`spend` is told each piece of work, and ends the listing by raising if `halt` is up."""

    def __init__(
        self, problem: AislesProblem, rules: Rules, halt: Flag, spend: Callable[[int], None]
    ) -> None:
        self._traffic, self._rules, self._halt, self._spend = problem._traffic, rules, halt, spend
        self._partners = partners_of(problem._network, rules)
        self.words = -(-len(rules.counts) // 64)

    def loops_within(self, limit: float, most_loops: int) -> Columns:
        traffic, rules, count = self._traffic, self._rules, LOOPS_A_BATCH
        tracks = np.zeros((count, self.words), np.uint64)
        batch = Columns(tracks, np.zeros(count, np.int64), np.zeros(count))
        state = traffic, rules, self._partners, new_track(traffic), new_growth(rules)
        level, batches, listed = 1, [], 0
        while level:
            level, found, work = grow(*state, level, limit * (1 + ROUNDING), batch, self._halt)
            batches.append(self._within_rules(batch.take(np.arange(found))))
            self._spend(work)
            if (listed := listed + found) > most_loops:
                raise TooManyLoopsError
        return joined(batches)

    def _within_rules(self, columns: Columns) -> Columns:
        """At the very edge of `max_workload`, the referee's own sum decides."""
        rules = self._rules
        for row in np.flatnonzero(columns.workloads > rules.limit * (1 - ROUNDING)):
            nodes = columns.take(np.array([row])).incidence(len(rules.counts)).nonzero()[1]
            columns.workloads[row] = sum(shares_of(self._traffic, nodes))
        return columns.take(columns.workloads <= rules.limit)
