"""List loops by size. A large loop leaves the others small, which limits its own workload."""

import math

import numpy as np

from tandem_mip.base.array_types import Ints
from tandem_mip.exact.floor.listing import TooManyLoopsError, singletons_of
from tandem_mip.exact.floor.pricing.search import Pricer
from tandem_mip.exact.floor.spread.windows import widest_range
from tandem_mip.exact.meter import Meter
from tandem_mip.problems.floor.geometry import overlap
from tandem_mip.problems.floor.lattice import Floor
from tandem_mip.search_arrays.columns import Columns, joined
from tandem_mip.search_arrays.floor import Rules

MOST_TESTS = 100_000
WORK_A_TEST = 300


def loops_by_size(
    floor: Floor, rules: Rules, meter: Meter, limit: float, most_loops: int
) -> Columns:
    """Every loop of every design within the limit that beats the run's best."""
    count, pricer = len(floor.points), Pricer(floor, rules, meter)
    batches = [singletons_of(floor, rules, limit, meter)]
    for size in range(rules.least, rules.most + 1):
        smaller, width = joined(batches, count), widest_range(rules, meter.run.objective, limit)
        limit = min(
            limit, _Packing(smaller, floor.points, rules, size, meter).ceiling(limit, width)
        )
        if limit < 0:
            break
        batches, listed = [smaller], len(smaller.sizes)
        for transfer in range(count):
            for batch in pricer.loops_at(transfer, limit, np.ones(count), size - 0.5, size):
                batches.append(batch)
                if (listed := listed + len(batch.sizes)) > most_loops:
                    raise TooManyLoopsError
    return joined(batches, count)


class _Packing:
    """A search for the smaller loops of a design that has a loop of `size` stations or more.

    N loops of that size would hold a surplus of stations, which the smaller loops must lack.
    """

    def __init__(
        self, smaller: Columns, points: Ints, rules: Rules, size: int, meter: Meter
    ) -> None:
        self._loops = smaller.take(np.argsort(smaller.sizes, kind="stable"))
        self._points, self._others, self._meter = points, rules.loops - 1, meter
        self._lacks = (size - self._loops.sizes).tolist()
        self._surplus, self._tests = rules.loops * size - len(points), 0

    def ceiling(self, limit: float, width: float) -> float:
        """No workload in such a design is higher. Each loop is tried as its smallest."""
        if self._surplus <= 0:
            return math.inf
        workloads, lacks = self._loops.workloads, np.array(self._lacks)
        firsts = np.flatnonzero((self._others * lacks >= self._surplus) & (workloads <= limit))
        for first in firsts[np.argsort(-workloads[firsts], kind="stable")].tolist():
            rows = np.flatnonzero(np.abs(workloads - workloads[first]) <= width)
            self._meter.spend(len(workloads))
            self._tests += len(workloads) // WORK_A_TEST + 1
            if self._may_pack(first, rows[rows > first].tolist(), self._others, self._surplus):
                return float(workloads[first] + width)
        return -math.inf

    def _may_pack(self, chosen: int, rows: list[int], loops: int, surplus: int) -> bool:
        """Whether up to `loops` loops that keep apart lack the surplus: this one, and some rows.

        The rows are in order of size. After too many tests the answer is yes.
        """
        surplus, loops = surplus - self._lacks[chosen], loops - 1
        if surplus <= 0 or self._tests > MOST_TESTS:
            return True
        if sum(self._lacks[row] for row in rows[:loops]) < surplus:
            return False
        # A row that is too large beside the smallest ones needs no test.
        least = surplus - sum(self._lacks[row] for row in rows[: loops - 1])
        rows, route = [row for row in rows if self._lacks[row] >= least], self._loops.route
        self._tests += len(rows)
        self._meter.spend(WORK_A_TEST * len(rows))
        rows = [row for row in rows if not overlap(self._points, route(chosen), route(row))]
        return any(
            self._may_pack(row, rows[place + 1 :], loops, surplus)
            for place, row in enumerate(rows)
            if loops * self._lacks[row] >= surplus
        )
