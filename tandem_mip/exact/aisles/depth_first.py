"""Depth-first search for N listed loops that hold every station, and whose tracks share no node."""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints, Words
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.exact.meter import Meter
from tandem_mip.search_arrays.aisles import Columns, Rules, lowest_bit

# The columns of `Path.tallies`, about the open loops that hold a site.
COUNT, CHEAPEST, SMALLEST, LARGEST = range(4)


class Path(NamedTuple):
    """`order[: ends[k]]` are the loops open at level k, and `free[k]` the sites still to cover.

    The loops from `rests[k]` on hold the level's site, and are tried in turn. `rooms[k]` is what
    the chosen loops leave of the gap.
    """

    reduced: Floats
    order: Ints
    ends: Ints
    rests: Ints
    rooms: Floats
    free: Words
    tallies: Floats
    chosen: Ints


class Outcome(NamedTuple):
    """The rows of the best cover found, if any, and whether no better one remains."""

    cover: Ints | None
    complete: bool


def search_depth_first(
    columns: Columns, reduced: Floats, gap: float, rules: Rules, budget: int, meter: Meter
) -> Outcome:
    levels, words = rules.loops + 1, columns.tracks.shape[1]
    free = np.zeros((levels, words), np.uint64)
    np.bitwise_or.at(
        free[0], rules.sites >> 6, np.uint64(1) << (rules.sites & 63).astype(np.uint64)
    )
    path = Path(
        reduced,
        order=np.arange(len(reduced), dtype=np.int64),
        ends=np.full(levels, len(reduced), dtype=np.int64),
        rests=np.full(levels, -1, dtype=np.int64),
        rooms=np.full(levels, gap),
        free=free,
        tallies=np.zeros((len(rules.counts), 4)),
        chosen=np.zeros(rules.loops, dtype=np.int64),
    )
    best = np.full(rules.loops, -1, dtype=np.int64)
    complete, work = _search(path, columns, rules, best, budget, meter.halt)
    meter.work += work
    return Outcome(best if best[0] >= 0 else None, complete)


@inner
def _holds(tracks: Words, row: int, node: int) -> bool:
    return bool(tracks[row, node >> 6] >> np.uint64(node & 63) & np.uint64(1))


@inner
def _tally(path: Path, columns: Columns, level: int) -> None:
    tallies = path.tallies
    for spot in range(path.ends[level]):
        loop = path.order[spot]
        size = float(columns.sizes[loop])
        cost = path.reduced[loop] / size
        for word in range(columns.tracks.shape[1]):
            bits = columns.tracks[loop, word] & path.free[level, word]
            while bits:
                site = 64 * word + lowest_bit(bits)
                bits &= bits - np.uint64(1)
                tallies[site, COUNT] += 1
                tallies[site, CHEAPEST] = min(tallies[site, CHEAPEST], cost)
                tallies[site, SMALLEST] = min(tallies[site, SMALLEST], size)
                tallies[site, LARGEST] = max(tallies[site, LARGEST], size)


@inner
def _scarcest_site(path: Path, columns: Columns, rules: Rules, level: int) -> int:
    """The free site in the fewest open loops, or -1 if the open loops make no cover.

    Each loop spreads its reduced cost, and a count of 1, evenly over its stations.
    """
    tallies = path.tallies
    for site in rules.sites:
        tallies[site, COUNT] = tallies[site, LARGEST] = 0
        tallies[site, CHEAPEST] = tallies[site, SMALLEST] = math.inf
    _tally(path, columns, level)
    scarcest, cost, fewest, most = -1, 0.0, 0.0, 0.0
    for site in rules.sites:
        if _holds(path.free, level, site):
            if tallies[site, COUNT] == 0:
                return -1
            cost += rules.counts[site] * tallies[site, CHEAPEST]
            fewest += rules.counts[site] / tallies[site, LARGEST]
            most += rules.counts[site] / tallies[site, SMALLEST]
            if scarcest < 0 or tallies[site, COUNT] < tallies[scarcest, COUNT]:
                scarcest = site
    possible = cost <= path.rooms[level] and fewest - 1e-6 <= rules.loops - level <= most + 1e-6
    return scarcest if possible else -1


@inner
def _set_aside(path: Path, columns: Columns, level: int, site: int) -> None:
    """Move the open loops that hold a site to the end. With no site, there is none to try."""
    order, rest = path.order, path.ends[level]
    for spot in range(rest - 1 if site >= 0 else -1, -1, -1):
        if _holds(columns.tracks, order[spot], site):
            rest -= 1
            order[spot], order[rest] = order[rest], order[spot]
    path.rests[level] = rest


@inner
def _choose_cheapest(path: Path, columns: Columns, level: int) -> bool:
    """Take the level's cheapest untried loop. Says whether any site is then free."""
    order, last = path.order, path.ends[level] - 1
    for spot in range(path.rests[level], last):
        if path.reduced[order[spot]] < path.reduced[order[last]]:
            order[spot], order[last] = order[last], order[spot]
    loop, any_free = order[last], False
    path.ends[level], path.chosen[level] = last, loop
    path.rooms[level + 1] = path.rooms[level] - path.reduced[loop]
    for word in range(columns.tracks.shape[1]):
        path.free[level + 1, word] = path.free[level, word] & ~columns.tracks[loop, word]
        any_free |= path.free[level + 1, word] != 0
    return any_free


@inner
def _open_next(path: Path, columns: Columns, level: int, cutoff: float) -> None:
    """Keep for the next level the loops that fit beside the one just chosen."""
    order, tracks, loop, count = path.order, columns.tracks, path.chosen[level], 0
    for spot in range(path.rests[level]):
        other, shared = order[spot], np.uint64(0)
        for word in range(tracks.shape[1]):
            shared |= tracks[loop, word] & tracks[other, word]
        cheap = path.reduced[other] <= path.rooms[level + 1]
        if not shared and cheap and columns.workloads[other] < cutoff:
            order[spot], order[count] = order[count], other
            count += 1
    path.ends[level + 1], path.rests[level + 1] = count, -1


@kernel
def _search(
    path: Path, columns: Columns, rules: Rules, best: Ints, budget: int, halt: Flag
) -> tuple[bool, int]:
    level, work, cutoff = 0, 0, math.inf
    while level >= 0 and work < budget and not halted(halt):
        if path.rests[level] < 0:
            _set_aside(path, columns, level, _scarcest_site(path, columns, rules, level))
            work += 20 * path.ends[level] + 4 * len(rules.sites)
        if path.ends[level] == path.rests[level]:
            level -= 1
            continue
        any_free, largest = _choose_cheapest(path, columns, level), 0.0
        for place in range(level + 1):
            largest = max(largest, columns.workloads[path.chosen[place]])
        work += path.ends[level] - path.rests[level] + level
        if largest < cutoff and any_free and level + 1 < rules.loops:
            _open_next(path, columns, level, cutoff)
            work += 4 * path.rests[level]
            level += 1
        elif largest < cutoff and not any_free and level + 1 == rules.loops:
            cutoff = largest
            for place in range(rules.loops):
                best[place] = path.chosen[place]
    return level < 0, work
