"""Mend a design by moving one station at a time."""

import math

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.heuristics.floor.draft import (
    Draft,
    draw,
    fresh_tangles,
    known_tangles,
    rule_faults,
    shift,
    untangle,
    weigh,
)
from tandem_mip.problems.floor.dispatch import distance

LOOPS_TRIED = 4


@kernel
def centres_of(points: Ints, labels: Ints, loops: int) -> Floats:
    """Each loop's mean x and y, and its size."""
    centres = np.zeros((loops, 3))
    for station in range(len(labels)):
        centre = centres[labels[station]]
        centre[2] += 1
        for axis in range(2):
            centre[axis] += (points[station, axis] - centre[axis]) / centre[2]
    return centres


@kernel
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
def _move_mends(draft: Draft, station: int, loop: int) -> bool:
    """Move a station to a loop, if that leaves fewer faults."""
    home = draft.labels[station]
    room = rule_faults(draft) + known_tangles(draft, home, loop) - 1.0
    shift(draft, station, loop)
    room -= rule_faults(draft)
    if room < 0:
        shift(draft, station, home)
        return False
    for each in (home, loop):
        draw(draft, each)
    mended = fresh_tangles(draft, home, loop, room) <= room
    if not mended:
        shift(draft, station, home)
    for each in (home, loop):
        weigh(draft, each)
        draw(draft, each)
    for each in (home, loop):
        untangle(draft, each)
    return mended


@kernel
def fill_singletons(draft: Draft, tries: int) -> None:
    """Give each surplus singleton the nearest station that another loop can spare.

    If the routes would then overlap, the next nearest is tried, up to `tries` in all.
    """
    labels, sizes, lone = draft.labels, draft.sizes, 0
    for size in sizes:
        lone += size == 1
    gaps = np.empty(len(labels))
    for loop in range(len(sizes)):
        if sizes[loop] != 1 or lone <= draft.rules.singletons:
            continue
        for station in range(len(labels)):
            gap = distance(draft.floor.points, draft.routes[loop, 0], station)
            gaps[station] = gap if sizes[labels[station]] > draft.rules.least else math.inf
        for _ in range(tries):
            station = pop_least(gaps)
            if station >= 0 and _move_mends(draft, station, loop):
                lone -= 1
                break


@kernel
def mend(draft: Draft, halt: Flag) -> None:
    """For the rules that the papers lack: move stations to near loops while that mends faults."""
    points, labels, mended = draft.floor.points, draft.labels, True
    while mended and not halted(halt):
        mended, centres = False, centres_of(points, labels, len(draft.sizes))
        for station in range(len(labels)):
            gaps = gaps_from(centres, float(points[station, 0]), float(points[station, 1]))
            gaps[labels[station]] = math.inf
            for _ in range(LOOPS_TRIED):
                loop = pop_least(gaps)
                if loop >= 0 and not halted(halt) and _move_mends(draft, station, loop):
                    mended = True
                    break
