"""Mend a design by moving one station at a time."""

import math

import numpy as np

from tandem_mip.heuristics.floor.layout import (
    Layout,
    draw,
    fresh_tangles,
    known_tangles,
    rule_faults,
    shift,
    untangle,
    weigh,
)
from tandem_mip.problems.arrays import Flag, Floats, Ints
from tandem_mip.problems.compiled import allocating, halted, inner, kernel
from tandem_mip.problems.dispatch import distance

LOOPS_TRIED = 4


@allocating
def centres_of(points: Ints, labels: Ints, loops: int) -> Floats:
    """Each loop's mean x and y, and its size."""
    centres = np.zeros((loops, 3))
    for station in range(len(labels)):
        centre = centres[labels[station]]
        centre[2] += 1
        for axis in range(2):
            centre[axis] += (points[station, axis] - centre[axis]) / centre[2]
    return centres


@allocating
def gaps_from(centres: Floats, x: float, y: float) -> Floats:
    gaps = np.empty(len(centres))
    for loop in range(len(centres)):
        gaps[loop] = math.hypot(centres[loop, 0] - x, centres[loop, 1] - y)
    return gaps


@inner
def pop_least(values: Floats) -> int:
    """The place of the least value, which is then struck out. -1 once all are."""
    least = 0
    for place in range(len(values)):
        if values[place] < values[least]:
            least = place
    if values[least] == math.inf:
        return -1
    values[least] = math.inf
    return least


@inner
def _move_mends(layout: Layout, station: int, loop: int) -> bool:
    """Move a station to a loop, if that leaves fewer faults."""
    home = layout.labels[station]
    room = rule_faults(layout) + known_tangles(layout, home, loop) - 1.0
    shift(layout, station, loop)
    room -= rule_faults(layout)
    if room < 0:
        shift(layout, station, home)
        return False
    for each in (home, loop):
        draw(layout, each)
    mended = fresh_tangles(layout, home, loop, room) <= room
    if not mended:
        shift(layout, station, home)
    for each in (home, loop):
        weigh(layout, each)
        draw(layout, each)
    for each in (home, loop):
        untangle(layout, each)
    return mended


@kernel
def fill_singletons(layout: Layout, tries: int) -> None:
    """Give each surplus singleton the nearest station that another loop can spare.

    If the routes would then overlap, the next nearest is tried, up to `tries` in all.
    """
    labels, sizes, lone = layout.labels, layout.sizes, 0
    for size in sizes:
        lone += size == 1
    gaps = np.empty(len(labels))
    for loop in range(len(sizes)):
        if sizes[loop] != 1 or lone <= layout.rules.singletons:
            continue
        for station in range(len(labels)):
            gap = distance(layout.floor.points, layout.routes[loop, 0], station)
            gaps[station] = gap if sizes[labels[station]] > layout.rules.least else math.inf
        for _ in range(tries):
            station = pop_least(gaps)
            if station >= 0 and _move_mends(layout, station, loop):
                lone -= 1
                break


@kernel
def mend(layout: Layout, halt: Flag) -> None:
    """For the rules that the papers lack: move stations to near loops while that mends faults."""
    points, labels, mended = layout.floor.points, layout.labels, True
    while mended and not halted(halt):
        mended, centres = False, centres_of(points, labels, len(layout.sizes))
        for station in range(len(labels)):
            gaps = gaps_from(centres, float(points[station, 0]), float(points[station, 1]))
            gaps[labels[station]] = math.inf
            for _ in range(LOOPS_TRIED):
                loop = pop_least(gaps)
                if loop >= 0 and not halted(halt) and _move_mends(layout, station, loop):
                    mended = True
                    break
