"""The search for exact covers among listed loops.

A loop's slack is how far its reduced cost falls short of the best of its kind. A design's objective
is the certificate's bound plus its loops' slacks. Loops are chosen in order of slack, so with r
loops to go, the next has at most 1/r of the slack still allowed. The last loop is what is left.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tandem_mip.base.array_types import Flag, Floats, Ints, Words
from tandem_mip.base.kernels import halted, inlined, kernel
from tandem_mip.exact.flow.placement import meets_spread
from tandem_mip.exact.flow.pricing.query import breaks_pairs, holds
from tandem_mip.search_arrays.flow import Spread


class Pool(NamedTuple):
    """Loops in order of slack, each of a kind: a vehicle type and a size."""

    sets: Words
    slacks: Floats
    kinds: Ints


class Kinds(NamedTuple):
    """What makes a design of these kinds feasible, and what it costs."""

    weights: Floats
    pairs: Ints
    spread: Spread
    allowed: Ints
    low: Floats
    high: Floats
    rates: Floats
    charges: float


class Levels(NamedTuple):
    """Row l is the state with l loops chosen.

    `lists[l]` holds the later loops that avoid those, copied from the row above only as far as
    needed: `filled` of them so far, from the first `drawn` of that row. `tried` have been chosen.
    """

    lists: NDArray[np.int32]
    filled: Ints
    drawn: Ints
    tried: Ints
    chosen: Ints
    used: Floats
    wanted: Ints
    labels: Ints
    inside: Ints
    flows: Floats


def new_levels(counts: Ints, listed: int, stations: int) -> Levels:
    loops = int(counts.sum())
    filled, drawn, tried, chosen = np.zeros((4, loops), dtype=np.int64)
    lists = np.empty((loops, listed), dtype=np.int32)
    lists[0], filled[0] = np.arange(listed), listed
    wanted = np.tile(counts, (loops, 1))
    labels, inside = np.zeros((2, stations), dtype=np.int64)
    return Levels(
        lists,
        filled,
        drawn,
        tried,
        chosen,
        np.zeros(loops),
        wanted,
        labels,
        inside,
        np.zeros(loops),
    )


@inlined
def _draw(pool: Pool, levels: Levels, level: int, limit: float) -> int:
    """Extend a level's list up to a slack of `limit`. Returns how many loops it looked at."""
    above, own, taken = levels.lists[level - 1], levels.lists[level], levels.chosen[level - 1]
    start = place = levels.drawn[level]
    filled, end = levels.filled[level], levels.filled[level - 1]
    while place < end and pool.slacks[above[place]] <= limit:
        loop, clash = above[place], np.uint64(0)
        for word in range(pool.sets.shape[1]):
            clash |= pool.sets[loop, word] & pool.sets[taken, word]
        own[filled] = loop
        filled += (clash == 0) & (levels.wanted[level, pool.kinds[loop]] > 0)
        place += 1
    levels.drawn[level], levels.filled[level] = place, filled
    return int(place - start)


@inlined
def _cost(pool: Pool, kinds: Kinds, levels: Levels) -> float:
    """The objective when the stations left over form the last loop, or infinity if they cannot."""
    last, count, kind = len(levels.chosen) - 1, len(levels.labels), 0
    while levels.wanted[last, kind] == 0:
        kind += 1
    for station in range(count):
        loop = 0
        while loop < last and not holds(pool.sets, levels.chosen[loop], station):
            loop += 1
        levels.labels[station], levels.inside[station] = loop, loop == last
        if loop == last and not kinds.allowed[kind, station]:
            return math.inf
    cost = kinds.charges
    for loop in range(last + 1):
        levels.flows[loop] = 0.0
    for station in range(count):
        loop, inner = levels.labels[station], 0.0
        for other in range(station):
            shared = levels.labels[other] == loop
            inner += kinds.weights[station, other] if shared else 0.0
            cost += 0.0 if shared else kinds.weights[station, other]
        levels.flows[loop] += inner
        cost += inner * kinds.rates[pool.kinds[levels.chosen[loop]] if loop < last else kind]
    fits = kinds.low[kind] <= levels.flows[last] <= kinds.high[kind]
    fits = fits and not breaks_pairs(kinds.pairs, levels.inside, 0)
    return cost if fits and meets_spread(kinds.spread, levels.flows) else math.inf


@kernel
def next_cover(
    pool: Pool,
    kinds: Kinds,
    levels: Levels,
    level: int,
    allowance: float,
    cutoff: float,
    budget: int,
    halt: Flag,
) -> tuple[int, bool, int]:
    """Go on from `level` to a design that costs `cutoff` or less, and leave it in `levels`.

    No design whose slacks add up to `allowance` or less is missed. Returns the level to resume
    from (-1 at the end), whether a design was found, and the work done.
    """
    loops, work = len(levels.chosen), 0
    while level >= 0 and work < budget and not halted(halt):
        work += 10
        if level == loops - 1:
            work += 4 * len(levels.labels)
            level -= 1
            if _cost(pool, kinds, levels) <= cutoff:
                return level, True, work
            continue
        limit = (allowance - levels.used[level]) / (loops - level)
        if levels.tried[level] == levels.filled[level]:
            for above in range(1, level + 1):
                work += _draw(pool, levels, above, limit)
        place = levels.tried[level]
        if place == levels.filled[level] or pool.slacks[levels.lists[level, place]] > limit:
            level -= 1
            continue
        loop = levels.chosen[level] = levels.lists[level, place]
        levels.tried[level] += 1
        level += 1
        levels.drawn[level], levels.filled[level], levels.tried[level] = place + 1, 0, 0
        levels.used[level] = levels.used[level - 1] + pool.slacks[loop]
        for kind in range(levels.wanted.shape[1]):
            levels.wanted[level, kind] = levels.wanted[level - 1, kind] - (kind == pool.kinds[loop])
    return level, False, work
