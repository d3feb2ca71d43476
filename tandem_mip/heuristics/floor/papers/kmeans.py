"""The k-means start of the tabu search and memetic papers, and their two repairs.

The papers have no rules on sizes or pairs. With those, a design is also mended by single moves,
and if no clustering can be mended, the start is a set of straight cuts.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import kernel
from tandem_mip.engine.run import Run
from tandem_mip.heuristics.floor.cuts import bisected
from tandem_mip.heuristics.floor.draft import Draft, load, standing
from tandem_mip.heuristics.floor.papers.repairs import centres_of, mend

CLUSTERINGS = 20
# Rectilinear distances to mean centres need not settle.
MOST_PASSES = 50


@dataclass(frozen=True)
class Clusterer:
    """One paper's way to a valid design: its distance, and its repair of singletons."""

    draft: Draft
    run: Run
    rectilinear: bool
    fill_singletons: Callable[[Draft], None]

    def start(self) -> None:
        """Load a repaired clustering around random stations, or the nearest thing to one."""
        draft, rng = self.draft, self.run.rng
        points = draft.floor.points
        for _ in range(CLUSTERINGS):
            labels = np.zeros(len(points), dtype=np.int64)
            seeds = points[rng.choice(len(points), draft.rules.loops, replace=False)]
            _assign(points, seeds.astype(np.float64), self.rectilinear, labels)
            _settle(points, labels, draft.rules.loops, self.rectilinear)
            if self.repaired(labels) or self.run.stopped:
                return
        load(draft, bisected(draft, rng))
        mend(draft, self.run.halt)

    def repaired(self, labels: Ints) -> bool:
        """Load these labels and repair them. Says whether only overload, if anything, is left."""
        draft, rules = self.draft, self.draft.rules
        load(draft, labels)
        if draft.knots.any() and draft.sizes.all():
            labels = draft.labels.copy()
            _settle(draft.floor.points, labels, rules.loops, True)
            load(draft, labels)
        if not draft.sizes.all():
            return False
        self.fill_singletons(draft)
        if standing(draft)[0] >= 1 and self._has_further_rules():
            mend(draft, self.run.halt)
        return standing(draft)[0] < 1

    def _has_further_rules(self) -> bool:
        problem = self.run.problem
        return bool(problem.min_size > 2 or problem.max_size or problem.together or problem.apart)


@kernel
def _assign(points: Ints, centres: Floats, rectilinear: bool, labels: Ints) -> bool:
    """Label each station by its nearest centre, and say whether any label changed."""
    changed = False
    for station in range(len(points)):
        nearest, least = 0, math.inf
        for loop in range(len(centres)):
            across = abs(points[station, 0] - centres[loop, 0])
            up = abs(points[station, 1] - centres[loop, 1])
            gap = across + up if rectilinear else across * across + up * up
            if gap < least:
                nearest, least = loop, gap
        changed |= labels[station] != nearest
        labels[station] = nearest
    return changed


@kernel
def _settle(points: Ints, labels: Ints, loops: int, rectilinear: bool) -> None:
    """Move stations to the nearest centre until none moves, or a loop is empty."""
    for _ in range(MOST_PASSES):
        centres = centres_of(points, labels, loops)
        for loop in range(loops):
            if centres[loop, 2] == 0:
                return
        if not _assign(points, centres, rectilinear, labels):
            return
