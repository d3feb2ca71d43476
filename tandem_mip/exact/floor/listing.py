"""List the loops that a design can use: within a workload, and with no other station on or in."""

import math
from collections.abc import Callable

import numpy as np

from tandem_mip.base.array_types import Bools, Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.exact.floor.growth import begin, grow, new_growth
from tandem_mip.exact.meter import Meter
from tandem_mip.problems.floor.dispatch import loop_shares
from tandem_mip.problems.floor.geometry import covers, draw_box
from tandem_mip.problems.floor.lattice import Floor
from tandem_mip.problems.floor.routes import find_route
from tandem_mip.search_arrays.columns import Columns, joined
from tandem_mip.search_arrays.floor import Rules

CELLS_A_BATCH = 2**16


class TooManyLoopsError(Exception):
    """The list would outgrow its memory, or the work allowed for it."""


class Lister:
    """`spend` is told each piece of work, and ends the listing by raising if `halt` is up."""

    def __init__(
        self, floor: Floor, rules: Rules, halt: Flag, spend: Callable[[int], None]
    ) -> None:
        self._floor, self._rules, self._halt, self._spend = floor, rules, halt, spend
        self._growth = new_growth(floor, rules)

    def loops_within(self, limit: float, most_loops: int, most_work: float = math.inf) -> Columns:
        floor, rules, batches, listed = self._floor, self._rules, [], 0
        totals = floor.totals.sum(axis=1)
        sets = np.zeros((CELLS_A_BATCH // max(16, rules.most), rules.most), dtype=np.int64)
        sizes = np.zeros(len(sets), dtype=np.int64)
        for transfer in range(len(totals)):
            level, (reach, slack) = 0, begin(self._growth, totals, transfer, limit)
            while level >= 0:
                level, found, work = grow(
                    self._growth, rules, level, reach, slack, sets, sizes, self._halt
                )
                batches.append(usable(floor, rules, limit, sets[:found], sizes[:found], self._halt))
                work += 10 * int((sizes[:found] ** 2).sum())
                self._spend(work)
                most_work -= work
                listed += len(batches[-1].sizes)
                if listed > most_loops or most_work < 0:
                    raise TooManyLoopsError
                if not len(batches[-1].sizes) and len(batches) > 1:
                    batches.pop()
        return joined(batches, len(totals))


def singletons_of(floor: Floor, rules: Rules, limit: float, meter: Meter) -> Columns:
    """The loops of one station, if the rules allow any."""
    lone = np.arange(len(floor.points) if rules.singletons else 0, dtype=np.int64)
    loops = usable(floor, rules, limit, lone.reshape(-1, 1), np.ones_like(lone), meter.halt)
    meter.spend(len(lone))
    return loops


def usable(
    floor: Floor, rules: Rules, limit: float, sets: Ints, sizes: Ints, halt: Flag
) -> Columns:
    """The loops that these sets make. Each set starts with its transfer station, or is dropped."""
    workloads, boxes = np.full(len(sets), math.inf), np.zeros((len(sets), 4), dtype=np.int64)
    _screen(floor, rules.mates, limit, sets, sizes, workloads, boxes, halt)
    kept = workloads <= limit
    routes = sets[kept, : sizes[kept].max(initial=1)]
    return Columns(routes, sizes[kept], workloads[kept], boxes[kept])


@kernel
def _screen(
    floor: Floor,
    mates: Ints,
    limit: float,
    sets: Ints,
    sizes: Ints,
    workloads: Floats,
    boxes: Ints,
    halt: Flag,
) -> None:
    """Turn each usable set into its route, and write its workload and box.

    A set counts only under its true transfer station, which comes first, so it is listed once.
    """
    inside, ascending = np.zeros(len(mates), np.bool_), np.empty(len(mates), np.int64)
    for row in range(len(sets)):
        route, members = sets[row, : sizes[row]], ascending[: sizes[row]]
        if halted(halt):
            return
        if _gather(route, mates, inside, members):
            loaded, empty, transfer = loop_shares(floor, members)
            if transfer == route[0] and loaded + empty <= limit:
                find_route(floor.points, members, route)
                draw_box(floor.points, route, boxes[row])
                if _keeps_clear(floor.points, route, boxes[row], inside):
                    workloads[row] = loaded + empty
        for station in members:
            inside[station] = False


@inner
def _gather(stations: Ints, mates: Ints, inside: Bools, members: Ints) -> bool:
    """Mark a set's stations and write them in order. Says whether they all have their mates."""
    for station in stations:
        inside[station], place = True, 0
        for other in stations:
            place += other < station
        members[place] = station
    missing = 0
    for station in stations:
        missing += not inside[mates[station]]
    return missing == 0


@inner
def _keeps_clear(points: Ints, route: Ints, box: Ints, inside: Bools) -> bool:
    for station in range(len(points)):
        boxed = box[0] <= points[station, 0] <= box[2] and box[1] <= points[station, 1] <= box[3]
        if boxed and not inside[station] and covers(points, route, station):
            return False
    return True
