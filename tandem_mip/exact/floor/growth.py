"""Grow every station set whose loaded share, with a given transfer station, is within a limit.

With the transfer station t fixed, a load between station i and another loop costs
`cost[i] = handling + time(i, t)`. So the loaded share of a set is the sum of `total * cost` over
its stations, less a saving for each pair in it, whose loads go direct and are handled once.
"""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Bools, Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.problems.floor.lattice import Floor
from tandem_mip.search_arrays.floor import Rules

# The rows of `Growth.figures`. For a station that may still join the set, they hold:
STEP = 0  # what it would add to the loaded share,
OUTSIDE = 1  # its flow to and from stations outside the set,
RELIEF = 2  # its part of its savings with all the others that may join,
LINKS = 3  # and its flow to and from those others.
ROUNDING = 1e-12


class Growth(NamedTuple):
    """A depth-first search that can be resumed. At level k the set is `members[:k]`.

    `joiners[k, cursors[k] : counts[k]]` may still join it.
    """

    weights: Floats
    times: Floats
    apart: Bools
    costs: Floats
    members: Ints
    joiners: Ints
    counts: Ints
    cursors: Ints
    loaded: Floats
    figures: Floats


def new_growth(floor: Floor, rules: Rules) -> Growth:
    count, levels = len(floor.points), rules.most + 2
    distances = sum(np.abs(axis[:, None] - axis) for axis in floor.points.T)
    apart = np.zeros((count, count), dtype=np.bool_)
    apart[tuple(rules.apart.T)] = True
    return Growth(
        weights=floor.flows + floor.flows.T,
        times=floor.handling + floor.pace * np.asarray(distances),
        apart=apart | apart.T,
        costs=np.zeros(count),
        members=np.zeros(levels, dtype=np.int64),
        joiners=np.zeros((levels, count), dtype=np.int64),
        counts=np.zeros(levels, dtype=np.int64),
        cursors=np.zeros(levels, dtype=np.int64),
        loaded=np.zeros(levels),
        figures=np.zeros((levels, 4, count)),
    )


def begin(growth: Growth, totals: Floats, transfer: int, limit: float) -> tuple[float, float]:
    """Start on a transfer station. Returns the limit, and a flow, with room for rounding."""
    growth.costs[:] = growth.times[transfer]
    figures = growth.figures[0]
    figures[STEP], figures[OUTSIDE] = totals * growth.costs, totals
    figures[RELIEF], figures[LINKS] = figures[STEP], totals
    others = np.argsort(-figures[STEP], kind="stable")
    growth.joiners[0] = [transfer, *others[others != transfer]]
    growth.counts[0], growth.cursors[0] = len(totals), 0
    return limit + ROUNDING * (limit + figures[STEP].sum()), ROUNDING * totals.max()


@inner
def _saving(growth: Growth, one: int, other: int) -> float:
    direct = growth.times[one, other]
    return float(growth.weights[one, other] * (growth.costs[one] + growth.costs[other] - direct))


@inner
def _join(growth: Growth, level: int, first: int) -> None:
    """Make the next level, by adding this level's joiner at `first` and keeping those after it."""
    station, old, new = (
        growth.joiners[level, first],
        growth.figures[level],
        growth.figures[level + 1],
    )
    growth.members[level] = station
    growth.loaded[level + 1] = growth.loaded[level] + old[STEP, station]
    for place in range(level + 1):
        member = growth.members[place]
        new[OUTSIDE, member] = old[OUTSIDE, member] - growth.weights[station, member]
    count = 0
    for place in range(first + 1, growth.counts[level]):
        other = growth.joiners[level, place]
        saving, weight = _saving(growth, station, other), growth.weights[station, other]
        new[STEP, other] = old[STEP, other] - saving
        new[OUTSIDE, other] = old[OUTSIDE, other] - weight
        new[RELIEF, other] = old[RELIEF, other] - saving * _part(growth, other, station)
        new[LINKS, other] = old[LINKS, other] - weight
        growth.joiners[level + 1, count] = other
        count += not growth.apart[station, other]
    growth.counts[level + 1], growth.cursors[level + 1] = count, 0


@inner
def _part(growth: Growth, one: int, other: int) -> float:
    """A station's part of a pair's saving. The two parts add up to 1."""
    both = growth.costs[one] + growth.costs[other]
    return float(growth.costs[one] / both) if both > 0 else 0.5


@inner
def _share_savings(growth: Growth, level: int) -> None:
    figures, joiners = growth.figures[level], growth.joiners[level]
    for place in range(growth.counts[level]):
        one = joiners[place]
        figures[RELIEF, one] = figures[LINKS, one] = 0.0
        for spot in range(place):
            other = joiners[spot]
            if growth.weights[one, other] > 0:
                saving, part = _saving(growth, one, other), _part(growth, one, other)
                figures[RELIEF, one] += saving * part
                figures[RELIEF, other] += saving * (1 - part)
                figures[LINKS, one] += growth.weights[one, other]
                figures[LINKS, other] += growth.weights[one, other]


@inner
def _sift(growth: Growth, level: int, limit: float, slack: float) -> None:
    """Drop the joiners that are in no set within the limit that has this transfer station.

    A joiner adds at least its step less its relief, whichever others join. And no station may
    end with more outside flow than the transfer station has now.
    """
    figures, joiners, count = growth.figures[level], growth.joiners[level], growth.counts[level]
    least, most_outside = growth.loaded[level], figures[OUTSIDE, growth.members[0]] + slack
    for place in range(count):
        least += min(0.0, figures[STEP, joiners[place]] - figures[RELIEF, joiners[place]])
    kept = 0
    for place in range(count):
        station = joiners[place]
        joiners[kept] = station
        fits = least + max(0.0, figures[STEP, station] - figures[RELIEF, station]) <= limit
        kept += fits and figures[OUTSIDE, station] - figures[LINKS, station] <= most_outside
    growth.counts[level] = kept


@inner
def _transfer_can_lead(growth: Growth, level: int, count: int, slack: float) -> bool:
    """Whether no member need have more outside flow than the first, if `count` joiners join."""
    outside = growth.figures[level, OUTSIDE]
    for place in range(1, level):
        member = growth.members[place]
        excess = outside[member] - outside[growth.members[0]] - slack
        for spot in range(count if excess > 0 else 0):
            excess -= growth.weights[member, growth.joiners[level, spot]]
        if excess > 0:
            return False
    return True


@kernel
def grow(
    growth: Growth,
    rules: Rules,
    level: int,
    limit: float,
    slack: float,
    sets: Ints,
    sizes: Ints,
    halt: Flag,
) -> tuple[int, int, int]:
    """Go on until `sets` is full or much work is done. Returns the level, the sets and the work.

    The level is 0 at the start, and -1 at the end.
    """
    found = work = 0
    while found < len(sets) and work < 10**7 and not halted(halt):
        first, count = growth.cursors[level], growth.counts[level]
        if level == 0 and first:
            return -1, found, work
        if level and (first == count or level >= rules.most or level + count - first < rules.least):
            level -= 1
            continue
        growth.cursors[level] += 1
        _join(growth, level, first)
        level += 1
        _sift(growth, level, limit, slack)
        before = count
        while 0 < growth.counts[level] < before:
            before = growth.counts[level]
            _share_savings(growth, level)
            _sift(growth, level, limit, slack)
            work += before * before // 2
        work += 4 * (count + level)
        if not _transfer_can_lead(growth, level, growth.counts[level], slack):
            growth.counts[level] = 0
        sized = level >= rules.least or (level == 1 and rules.singletons > 0)
        if sized and growth.loaded[level] <= limit and _transfer_can_lead(growth, level, 0, slack):
            for place in range(level):
                sets[found, place] = growth.members[place]
            sizes[found] = level
            found += 1
    return level, found, work
