"""Branch and bound within a list of loops, where a node costs an LP and no pricing.

Whatever duals the LP suggests, a cover's slacks add up to the duals' total plus its loops' reduced
slacks. That sum is computed here, so the LP's tolerances cannot spoil a proof.
"""

from collections.abc import Callable, Iterator

import highspy
import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.exact.flow.cover.by_slack import Pool
from tandem_mip.exact.flow.cover.by_station import new_path, next_cover
from tandem_mip.exact.flow.lp import add_columns
from tandem_mip.exact.flow.pricing.query import members_of
from tandem_mip.exact.meter import Meter

STEPS_A_UNIT_OF_WORK = 60
# How long a node is searched depth first before it branches.
STEPS_A_NODE = 3_000_000
ITERATIONS_A_CALL = 500
ENTERING_A_STATION = 3


class OverBudgetError(Exception):
    """The search would take more work than it was given."""


class PoolSearch:
    """`counts` is the number of loops of each kind, and `room()` the most slack still of use."""

    def __init__(
        self, pool: Pool, counts: Ints, stations: int, room: Callable[[], float], meter: Meter
    ) -> None:
        self._pool, self._counts, self._stations = pool, counts, stations
        self._room, self._meter, self._stop = room, meter, 0.0
        self._unit = max(room(), 1e-290)
        self._starts, self._members = new_path(pool, counts, stations)[:2]
        self._in_lp = np.zeros(0, dtype=np.int64)
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_iteration_limit", ITERATIONS_A_CALL)
        self._sides = np.concatenate([np.ones(stations), counts.astype(np.float64)])
        rows, none = len(self._sides), np.zeros(0, dtype=np.int32)
        self._highs.addRows(rows, self._sides, self._sides, 0, none, none, np.zeros(0))
        # A dear column for each row keeps the LP feasible.
        add_columns(self._highs, np.full(rows, 4.0), np.eye(rows))

    def covers(self, budget: float) -> Iterator[Ints]:
        """Every cover within the room, as rows of the pool."""
        self._stop, nodes = self._meter.work + budget, [np.arange(len(self._pool.slacks))]
        while nodes and self._room() >= 0:
            if not len(rows := nodes.pop()):
                continue
            base, reduced, usage = self._relax(rows)
            order = np.argsort(reduced, kind="stable")
            order = order[reduced[order] <= self._room() - base]
            rows, reduced = rows[order], reduced[order]
            part = Pool(self._pool.sets[rows], reduced, self._pool.kinds[rows])
            branches = self._branches(part, usage[order])
            path, level, steps = new_path(part, self._counts, self._stations), 0, 0
            while level >= 0 and (steps < STEPS_A_NODE or not branches):
                room, halt = self._room() - base, self._meter.halt
                level, found, taken = next_cover(part, path, level, room, STEPS_A_NODE, halt)
                steps += taken + found * STEPS_A_NODE // 10
                if found:
                    yield rows[path.chosen]
                self._spend(taken // STEPS_A_UNIT_OF_WORK + 200 + 2000 * found)
            nodes += [rows[kept] for kept in branches] if level >= 0 else []

    def _spend(self, work: int) -> None:
        self._meter.spend(work)
        if self._meter.work > self._stop:
            raise OverBudgetError

    def _relax(self, rows: Ints) -> tuple[float, Floats, Floats]:
        """A bound on the slack of a cover by these loops, what each adds to it, and its usage."""
        pool, highs, first, loops = self._pool, self._highs, len(self._sides), self._counts.sum()
        places = np.arange(first, first + len(self._in_lp), dtype=np.int32)
        upper = np.where(np.isin(self._in_lp, rows), np.inf, 0.0)
        highs.changeColsBounds(len(places), places, np.zeros(len(places)), upper)
        entering = np.setdiff1d(rows[: ENTERING_A_STATION * self._stations], self._in_lp)
        while True:
            self._enter(entering)
            highs.run()
            solution, iterations = highs.getSolution(), highs.getInfo().simplex_iteration_count
            self._spend(len(self._members) // 20 + 2 * first * (max(0, iterations) + 30))
            duals = self._unit * np.clip(np.nan_to_num(solution.row_dual), -1e3, 1e3)
            paid = np.add.reduceat(duals[self._members], self._starts[:-1])
            reduced = (pool.slacks - paid - duals[self._stations + pool.kinds])[rows]
            margin = 1e-13 * loops * (np.abs(duals).sum() + self._unit)
            base = float(duals @ self._sides + loops * reduced.min() - margin)
            better = np.flatnonzero((reduced < -1e-5 * self._unit) & ~np.isin(rows, self._in_lp))
            entering = rows[better[np.argsort(reduced[better])]][: ENTERING_A_STATION * first]
            unfinished = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
            if base > self._room() or not (len(entering) or unfinished):
                usage = np.zeros(len(pool.slacks))
                usage[self._in_lp] = solution.col_value[first:]
                return base, reduced - reduced.min(), usage[rows]

    def _enter(self, rows: Ints) -> None:
        members = members_of(self._pool.sets[rows], self._stations)
        kinds = np.eye(len(self._counts))[self._pool.kinds[rows]]
        add_columns(self._highs, self._pool.slacks[rows] / self._unit, np.hstack([members, kinds]))
        self._in_lp = np.concatenate([self._in_lp, rows])

    def _branches(self, part: Pool, usage: Floats) -> list[Ints]:
        """Ryan and Foster's two sides, the likelier last, or none if no pair splits the loops."""
        used = members_of(part.sets[usage > 1e-6], self._stations)
        shared = (used.T * usage[usage > 1e-6]) @ used
        pair = divmod(int(np.triu(np.minimum(shared, 1 - shared), 1).argmax()), self._stations)
        one, other = (part.sets[:, each // 64] >> np.uint64(each % 64) & 1 for each in pair)
        sides = [np.flatnonzero(one & other == 0), np.flatnonzero(one == other)]
        return sides if max(map(len, sides)) < len(usage) else []
