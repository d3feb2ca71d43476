"""Depth-first search for N listed loops that hold each station once and do not overlap."""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.problems.floor.dispatch import objective_of
from tandem_mip.problems.floor.geometry import boxes_meet, overlap
from tandem_mip.problems.floor.lattice import MAD, MAX
from tandem_mip.search_arrays.columns import Columns
from tandem_mip.search_arrays.floor import Rules

# The columns of `Path.sums`, about the loops chosen so far.
ROOM, LONE, LOW, HIGH, MEAN, SQUARES = range(6)
# The columns of `Path.tallies`, about the open loops that hold a station.
COUNT, CHEAPEST, SMALLEST, LARGEST = range(4)


class Path(NamedTuple):
    """A search that can be resumed. `order[: ends[k]]` are the loops open at level k.

    Those from `rests[k]` on hold the level's station, and are tried in turn. `rests[k]` is -1
    until that station is picked.
    """

    reduced: Floats
    order: Ints
    ends: Ints
    rests: Ints
    chosen: Ints
    workloads: Floats
    sums: Floats
    tallies: Floats
    owners: Ints
    best: Ints


def new_path(reduced: Floats, gap: float, rules: Rules) -> Path:
    levels, stations = rules.loops + 1, len(rules.mates)
    sums = np.zeros((levels, 6))
    sums[0, ROOM], sums[0, LOW] = gap, math.inf
    return Path(
        reduced,
        order=np.arange(len(reduced), dtype=np.int64),
        ends=np.full(levels, len(reduced), dtype=np.int64),
        rests=np.full(levels, -1, dtype=np.int64),
        chosen=np.zeros(rules.loops, dtype=np.int64),
        workloads=np.zeros(rules.loops),
        sums=sums,
        tallies=np.zeros((stations, 4)),
        owners=np.full(stations, levels, dtype=np.int64),
        best=np.zeros(rules.loops, dtype=np.int64),
    )


@inner
def _promises(path: Path, rules: Rules, level: int, workload: float, cutoff: float) -> bool:
    """Whether the chosen loops and one more could be part of a design below the cutoff.

    Some loops deviate least from their own mean, and two of them by their difference together.
    """
    high = max(path.sums[level, HIGH], workload)
    if rules.objective == MAX:
        return bool(high < cutoff)
    if rules.objective == MAD:
        deviation = high - min(path.sums[level, LOW], workload)
    else:
        added = (workload - path.sums[level, MEAN]) ** 2 * level / (level + 1)
        deviation = path.sums[level, SQUARES] + added
    return bool(deviation < cutoff * rules.loops * (1 + 1e-9))


@inner
def _choose(path: Path, columns: Columns, level: int, loop: int) -> None:
    old, new, workload = path.sums[level], path.sums[level + 1], columns.workloads[loop]
    path.chosen[level], path.workloads[level] = loop, workload
    new[ROOM], new[LONE] = old[ROOM] - path.reduced[loop], old[LONE] + (columns.sizes[loop] == 1)
    new[LOW], new[HIGH] = min(old[LOW], workload), max(old[HIGH], workload)
    new[MEAN] = old[MEAN] + (workload - old[MEAN]) / (level + 1)
    new[SQUARES] = old[SQUARES] + (workload - old[MEAN]) ** 2 * level / (level + 1)
    for station in range(len(path.owners)):
        if path.owners[station] >= level:
            path.owners[station] = len(path.ends)
    for place in range(columns.sizes[loop]):
        path.owners[columns.routes[loop, place]] = level


@inner
def _stays_open(
    path: Path, columns: Columns, points: Ints, rules: Rules, level: int, loop: int
) -> bool:
    """Whether a loop fits beside the one chosen last."""
    size, last = columns.sizes[loop], path.chosen[level - 1]
    if size == 1 and path.sums[level, LONE] >= rules.singletons:
        return False
    for place in range(size):
        if path.owners[columns.routes[loop, place]] < level:
            return False
    route, other = columns.routes[loop, :size], columns.routes[last, : columns.sizes[last]]
    return not (boxes_meet(columns.boxes, loop, last) and overlap(points, route, other))


@inner
def _scarcest_station(path: Path, columns: Columns, level: int, loops_left: int) -> int:
    """The free station in the fewest open loops, or -1 if the open loops make no cover.

    Each loop spreads its reduced cost, and a count of 1, evenly over its stations.
    """
    tallies = path.tallies
    for station in range(len(tallies)):
        tallies[station, COUNT] = tallies[station, LARGEST] = 0
        tallies[station, CHEAPEST] = tallies[station, SMALLEST] = math.inf
    for spot in range(path.ends[level]):
        loop = path.order[spot]
        size = float(columns.sizes[loop])
        for place in range(columns.sizes[loop]):
            tally = tallies[columns.routes[loop, place]]
            tally[COUNT] += 1
            tally[CHEAPEST] = min(tally[CHEAPEST], path.reduced[loop] / size)
            tally[SMALLEST], tally[LARGEST] = min(tally[SMALLEST], size), max(tally[LARGEST], size)
    scarcest, cost, fewest, most = -1, 0.0, 0.0, 0.0
    for station in range(len(tallies)):
        if path.owners[station] >= level:
            if tallies[station, COUNT] == 0:
                return -1
            cost += tallies[station, CHEAPEST]
            fewest += 1 / tallies[station, LARGEST]
            most += 1 / tallies[station, SMALLEST]
            if scarcest < 0 or tallies[station, COUNT] < tallies[scarcest, COUNT]:
                scarcest = station
    possible = cost <= path.sums[level, ROOM] and fewest - 1e-6 <= loops_left <= most + 1e-6
    return scarcest if possible else -1


@inner
def _set_aside(path: Path, columns: Columns, level: int, station: int) -> None:
    """Move the open loops that hold a station to the end. With no station, close them all."""
    order, rest = path.order, path.ends[level]
    for spot in range(path.ends[level] - 1, -1, -1):
        loop = order[spot]
        for place in range(columns.sizes[loop]):
            if columns.routes[loop, place] == station:
                rest -= 1
                order[spot], order[rest] = order[rest], loop
    path.rests[level] = rest


@inner
def _cheapest_untried(path: Path, level: int) -> int:
    order, last = path.order, path.ends[level] - 1
    for spot in range(path.rests[level], last):
        if path.reduced[order[spot]] < path.reduced[order[last]]:
            order[spot], order[last] = order[last], order[spot]
    path.ends[level] = last
    return int(order[last])


@kernel
def advance(
    path: Path,
    columns: Columns,
    points: Ints,
    rules: Rules,
    level: int,
    cutoff: float,
    budget: int,
    halt: Flag,
) -> tuple[int, float, int]:
    """Search on from a level, at first 0. Returns the level, the lowest objective and the work.

    The level is -1 at the end. If the objective is below the cutoff, its loops are `path.best`.
    """
    work, order = 0, path.order
    while level >= 0 and work < budget and not halted(halt):
        if path.rests[level] < 0:
            station = _scarcest_station(path, columns, level, rules.loops - level)
            _set_aside(path, columns, level, station)
            work += 8 * path.ends[level] + len(points)
        if path.ends[level] == path.rests[level]:
            level -= 1
            continue
        loop = _cheapest_untried(path, level)
        work += path.ends[level] + len(points)
        if not _promises(path, rules, level, columns.workloads[loop], cutoff):
            continue
        _choose(path, columns, level, loop)
        if level + 1 == rules.loops:
            objective = objective_of(path.workloads, rules.objective)
            if objective < cutoff and _all_placed(path, level):
                cutoff = objective
                for place in range(rules.loops):
                    path.best[place] = path.chosen[place]
            continue
        level, count = level + 1, 0
        for spot in range(path.rests[level - 1]):
            other = order[spot]
            if (
                path.reduced[other] <= path.sums[level, ROOM]
                and _promises(path, rules, level, columns.workloads[other], cutoff)
                and _stays_open(path, columns, points, rules, level, other)
            ):
                order[spot], order[count] = order[count], other
                count += 1
        path.ends[level], path.rests[level] = count, -1
    return level, cutoff, work


@inner
def _all_placed(path: Path, level: int) -> bool:
    free = 0
    for owner in path.owners:
        free += owner > level
    return free == 0
