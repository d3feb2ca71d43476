"""Exact pricing: find every usable loop within a workload whose duals reach a threshold."""

from collections.abc import Iterator

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.exact.floor.listing import usable
from tandem_mip.exact.floor.pricing.empty_share import empty_rates, members_empty_share
from tandem_mip.exact.floor.pricing.pruning import can_lead, tighten
from tandem_mip.exact.floor.pricing.tree import (
    DROPS,
    LOADED,
    MOVES,
    PICKS,
    PROFIT,
    SPARE,
    VALUE,
    Tree,
    Wanted,
    join,
    new_tree,
    plant,
)
from tandem_mip.exact.meter import Meter
from tandem_mip.problems.floor.lattice import Floor
from tandem_mip.search_arrays.columns import Columns
from tandem_mip.search_arrays.floor import Rules

FIRST_BATCH, LARGEST_BATCH = 64, 4096
WORK_A_CALL = 10**7


class Pricer:
    """Loops of one station are left to the caller."""

    def __init__(self, floor: Floor, rules: Rules, meter: Meter) -> None:
        self.floor, self.rules, self.meter = floor, rules, meter
        self._tree = new_tree(floor, rules)

    def loops_at(
        self, transfer: int, limit: float, duals: Floats, threshold: float, size: int | None = None
    ) -> Iterator[Columns]:
        """Those with this transfer station, in batches. One search must end before the next."""
        floor, tree, meter = self.floor, self._tree, self.meter
        rules = self.rules if size is None else self.rules._replace(least=size, most=size)
        wanted = plant(tree, floor, rules, transfer, duals, limit, threshold)
        level, batch, items = 1, FIRST_BATCH, np.zeros((len(duals), 2))
        meter.spend(len(duals) ** 2 + 10**4)
        while level:
            sets, sizes = np.zeros((batch, rules.most), np.int64), np.zeros(batch, np.int64)
            level, found, work = _explore(tree, wanted, level, items, sets, sizes, meter.halt)
            loops = usable(floor, rules, limit, sets[:found], sizes[:found], meter.halt)
            meter.spend(work + 10 * int((sizes**2).sum()))
            batch = min(2 * batch, LARGEST_BATCH)
            yield loops


@inner
def _is_wanted(tree: Tree, wanted: Wanted, level: int) -> bool:
    sums = tree.sums[level]
    if level < wanted.least or sums[VALUE] < wanted.threshold:
        return False
    picks, moves = max(0.0, sums[PICKS]), sums[MOVES] + wanted.slack
    rates = empty_rates(sums, picks, moves, sums[LOADED], wanted.dispatch)
    workload = sums[LOADED] + members_empty_share(sums, picks, sums[DROPS], rates)
    return not workload > wanted.limit and can_lead(tree, wanted, level, 0)


@kernel
def _explore(
    tree: Tree, wanted: Wanted, level: int, items: Floats, sets: Ints, sizes: Ints, halt: Flag
) -> tuple[int, int, int]:
    """Go on until `sets` is full or much work is done. Returns the level, the sets and the work.

    The level is 0 at the end. A level's cursor is -1 until its set has been looked at.
    """
    found = work = 0
    while level and found < len(sets) and work < WORK_A_CALL and not halted(halt):
        first = tree.cursors[level]
        if first < 0:
            work += 20 * (tree.counts[level] + level)
            tree.cursors[level] = 0
            if not tighten(tree, wanted, level, items):
                level -= 1
            elif _is_wanted(tree, wanted, level):
                for place in range(level):
                    sets[found, place] = tree.members[place]
                sizes[found] = level
                found += 1
        elif first == tree.counts[level] or tree.sums[level, SPARE] < 0:
            level -= 1
        else:
            join(tree, level, first)
            # The later branches go without this joiner.
            tree.sums[level, SPARE] -= max(0.0, tree.figures[level, first, PROFIT])
            tree.cursors[level] += 1
            level += 1
    return level, found, work
