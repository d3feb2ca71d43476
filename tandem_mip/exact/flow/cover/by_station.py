"""The search for exact covers by many loops, which branches on the station in the fewest of them.

Unlike the search by slack, it needs every loop of a design listed, and no loop's size fixed. A loop
spreads its slack evenly over its stations, so each station's least share adds up to a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inlined, kernel
from tandem_mip.exact.flow.cover.by_slack import Pool
from tandem_mip.exact.flow.pricing.query import holds, members_of


class Path(NamedTuple):
    """A search that can be resumed. Loop c holds `stations[starts[c] : starts[c + 1]]`.

    `order[: ends[k]]` are the loops open at level k. Those from `rests[k]` on hold the level's
    station, and are tried in turn. `rests[k]` is -1 until that station is picked. `wanted[k]`
    counts the loops of each kind that are still to be chosen, and `left[k]` their stations.
    """

    starts: Ints
    stations: Ints
    order: Ints
    ends: Ints
    rests: Ints
    chosen: Ints
    used: Floats
    wanted: Ints
    left: Ints
    uses: Ints
    shares: Floats


def new_path(pool: Pool, counts: Ints, stations: int) -> Path:
    levels, listed = int(counts.sum()) + 1, len(pool.slacks)
    batches = np.array_split(pool.sets, listed // 10_000 + 1)
    members = np.concatenate([np.nonzero(members_of(each, stations))[1] for each in batches])
    return Path(
        starts=np.append(0, np.bitwise_count(pool.sets).sum(axis=1, dtype=np.int64).cumsum()),
        stations=members,
        order=np.arange(listed),
        ends=np.full(levels, listed),
        rests=np.full(levels, -1),
        chosen=np.zeros(levels - 1, dtype=np.int64),
        used=np.zeros(levels),
        wanted=np.tile(counts, (levels, 1)),
        left=np.full(levels, stations),
        uses=np.zeros(stations, dtype=np.int64),
        shares=np.zeros(stations),
    )


@inlined
def _scarcest_station(pool: Pool, path: Path, level: int, room: float) -> int:
    """The station in the fewest open loops, or -1 if they make no cover within the room."""
    for station in range(len(path.uses)):
        path.uses[station], path.shares[station] = 0, math.inf
    for spot in range(path.ends[level]):
        loop = path.order[spot]
        share = pool.slacks[loop] / (path.starts[loop + 1] - path.starts[loop])
        for place in range(path.starts[loop], path.starts[loop + 1]):
            station = path.stations[place]
            path.uses[station] += 1
            path.shares[station] = min(path.shares[station], share)
    scarcest, reached, slack = -1, 0, 0.0
    for station in range(len(path.uses)):
        if path.uses[station]:
            reached, slack = reached + 1, slack + path.shares[station]
            if scarcest < 0 or path.uses[station] < path.uses[scarcest]:
                scarcest = station
    return scarcest if reached == path.left[level] and slack <= room else -1


@inlined
def _set_aside(pool: Pool, path: Path, level: int, station: int) -> None:
    """Move the open loops that hold a station to the end. With no station, close them all."""
    order, rest = path.order, path.ends[level]
    for spot in range(rest - 1 if station >= 0 else -1, -1, -1):
        if holds(pool.sets, order[spot], station):
            rest -= 1
            order[spot], order[rest] = order[rest], order[spot]
    path.rests[level] = rest


@inlined
def _take_next(pool: Pool, path: Path, level: int) -> int:
    """Choose the untried loop with the least slack, which is the one listed first."""
    order, last = path.order, path.ends[level] - 1
    for spot in range(path.rests[level], last):
        if order[spot] < order[last]:
            order[spot], order[last] = order[last], order[spot]
    loop = path.chosen[level] = order[last]
    path.ends[level] = last
    path.used[level + 1] = path.used[level] + pool.slacks[loop]
    path.left[level + 1] = path.left[level] - (path.starts[loop + 1] - path.starts[loop])
    for kind in range(path.wanted.shape[1]):
        path.wanted[level + 1, kind] = path.wanted[level, kind] - (kind == pool.kinds[loop])
    return int(loop)


@inlined
def _open_level(pool: Pool, path: Path, level: int, taken: int, room: float) -> None:
    order, count = path.order, 0
    for spot in range(path.rests[level - 1]):
        loop, clash = order[spot], np.uint64(0)
        for word in range(pool.sets.shape[1]):
            clash |= pool.sets[loop, word] & pool.sets[taken, word]
        if clash == 0 and pool.slacks[loop] <= room and path.wanted[level, pool.kinds[loop]]:
            order[spot], order[count] = order[count], loop
            count += 1
    path.ends[level], path.rests[level] = count, -1


@kernel
def next_cover(
    pool: Pool, path: Path, level: int, allowance: float, budget: int, halt: Flag
) -> tuple[int, bool, int]:
    """Go on from `level` to a cover whose slacks add up to `allowance` or less: `path.chosen`.

    Returns the level to resume from (-1 at the end), whether one was found, and the work done.
    """
    work = 0
    while level >= 0 and work < budget and not halted(halt):
        if path.rests[level] < 0:
            station = _scarcest_station(pool, path, level, allowance - path.used[level])
            _set_aside(pool, path, level, station)
            work += 10 * path.ends[level] + 2 * len(path.uses)
        if path.ends[level] == path.rests[level]:
            level -= 1
            continue
        work += 2 * path.ends[level]
        loop = _take_next(pool, path, level)
        room = allowance - path.used[level + 1]
        if room >= 0 and level + 1 < len(path.chosen):
            level += 1
            _open_level(pool, path, level, loop, room)
        elif room >= 0 and path.left[level + 1] == 0:
            return level, True, work
    return level, False, work
