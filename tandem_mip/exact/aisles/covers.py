"""Find the best cover by listed loops: solve an LP, search depth first, then branch."""

import math

import numpy as np

from tandem_mip.base.array_types import Bools, Floats, Ints
from tandem_mip.exact.aisles.depth_first import search_depth_first
from tandem_mip.exact.aisles.duals import FEWEST, MOST, Relaxation, relax
from tandem_mip.exact.meter import Meter
from tandem_mip.search_arrays.aisles import Columns, Rules, design_of

WORK_BEFORE_AN_LP = 2 * 10**6
WORK_A_NODE = 2 * 10**7
# With this much room, nearly every loop passes the reduced-cost test.
WIDE_GAP = 1.0
# A design must be better by this share to count as better.
IMPROVEMENT = 1e-9


class Covers:
    """The searches over one list of loops. Each proposes the better designs that it meets."""

    def __init__(self, listed: Columns, rules: Rules, places: Ints, meter: Meter) -> None:
        self._listed, self._rules, self._places, self._meter = listed, rules, places, meter
        self._useful = np.zeros(len(listed.sizes), dtype=np.bool_)

    def settled_at_once(self, limit: float) -> bool:
        """Whether a short search or one LP leaves no better design within a limit."""
        rows = self._improving(np.flatnonzero(self._listed.workloads <= limit))
        if self._searched(rows, np.zeros(len(rows)), math.inf, WORK_BEFORE_AN_LP):
            return True
        return self._relaxed(self._improving(rows)) is None

    def search(self, limit: float) -> None:
        """Leave no better design within a limit."""
        run, nodes = self._meter.run, [np.flatnonzero(self._listed.workloads <= limit)]
        while nodes:
            rows, before = self._improving(nodes.pop()), run.objective
            run.statistics["nodes"] = run.statistics.get("nodes", 0) + 1
            if (relaxation := self._relaxed(rows)) is None:
                continue
            kept = relaxation.reduced <= relaxation.gap
            rows, reduced, usage = rows[kept], relaxation.reduced[kept], relaxation.usage[kept]
            if self._searched(rows, reduced, relaxation.gap, WORK_A_NODE):
                continue
            used = usage > 0.5
            self._searched(rows[used], reduced[used], relaxation.gap, WORK_A_NODE)
            if run.objective < before:
                nodes.append(rows)
            elif branches := self._branches(self._listed.take(rows), usage):
                nodes += [rows[part] for part in branches]
            else:  # Loops that are all apart leave no choice, so the search is short.
                self._searched(rows, reduced, relaxation.gap, 2**62)

    def _improving(self, rows: Ints) -> Ints:
        return rows[self._listed.workloads[rows] < self._meter.run.objective * (1 - IMPROVEMENT)]

    def _relaxed(self, rows: Ints) -> Relaxation | None:
        """The tighter of the two relaxations, or None if the loops make no cover."""
        if not len(rows):
            return None
        columns, start = self._listed.take(rows), np.flatnonzero(self._useful[rows])
        best = relax(columns, self._rules, FEWEST, start, self._meter)
        if best.gap > WIDE_GAP:
            other = relax(columns, self._rules, MOST, start, self._meter)
            best = min(best, other, key=lambda each: each.gap)
        self._useful[rows[best.usage > 0]] = True
        return best if best.gap >= 0 else None

    def _searched(self, rows: Ints, reduced: Floats, gap: float, budget: int) -> bool:
        columns, meter = self._listed.take(rows), self._meter
        cover, complete = search_depth_first(columns, reduced, gap, self._rules, budget, meter)
        if cover is not None:
            score = meter.run.propose(design_of(columns.take(cover), self._places))
            if not score.feasible:
                raise AssertionError("The referee refused a cover, so no proof can be trusted.")
        meter.spend(0)
        return complete

    def _branches(self, columns: Columns, usage: Floats) -> list[Bools]:
        """Two smaller sets of loops, one of which holds any given cover. The likelier comes last.

        A site's track passes a node, or it does not.
        """
        sites, used = self._rules.sites, usage > 1e-6
        held = columns.take(used).incidence(len(self._rules.counts))
        shared = (held[:, sites].T * usage[used]) @ held
        doubt = np.minimum(shared, 1 - shared)
        site, node = divmod(int(doubt.argmax()), doubt.shape[1])
        one, other = columns.holding(int(sites[site])), columns.holding(node)
        if (one & other).any() and (one != other).any():
            return [~(one & other), one == other]
        # The LP has no doubt, and yet the wrong number of loops. Take one loop, or leave it.
        for row in np.argsort(-usage, kind="stable"):
            rivals = np.asarray((columns.tracks & columns.tracks[row]).any(axis=1))
            rivals[row] = False
            if rivals.any():
                return [np.arange(len(rivals)) != row, ~rivals]
        return []
