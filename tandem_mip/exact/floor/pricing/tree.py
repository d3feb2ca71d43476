"""The state of a depth-first search over the station sets that share a transfer station."""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import inner, kernel
from tandem_mip.problems.floor.dispatch import distance
from tandem_mip.problems.floor.lattice import Floor
from tandem_mip.search_arrays.floor import Rules

# `Tree.stations`: a station's dual, its outflow and inflow, and its time to the transfer station.
DUAL, OUTFLOW, INFLOW, TRIP = range(4)
# `Tree.pairs`: the flow between two stations, the loaded share that they save by sharing a loop,
# the first one's part of that, and their terms in `empty_share`.
WEIGHT, SAVING, PART, PAIR_NEAR, PAIR_FAR = range(5)
# `Tree.figures`, for a station that may still join the set:
STEP = 0  # what it would add to the loaded share,
OUTSIDE = 1  # its flow to and from stations outside the set,
NEAR, FAR = 2, 3  # the sums of its pair terms with the members,
RELIEF, TOP_RELIEF = 4, 5  # the sum and the largest of its parts with other joiners,
LINKS, TOP_LINK = 6, 7  # the same of its flows with them,
COST = 8  # the least that it adds to the workload,
PROFIT = 9  # and its dual, less that cost at the room's dual.
# `Tree.sums`, for the set:
LOADED, VALUE, MOVES = range(3)  # its loaded share, its duals and its moves an hour,
PICKS, DROPS = 3, 4  # the moves that start and that end at the transfer station,
INWARD, OUTWARD = 5, 6  # the sums of inflow and of outflow times trip,
SET_NEAR, SET_FAR = 7, 8  # the sums of the pair terms,
MOST_MOVES, MOST_LOADED, MOST_SIZE = 9, 10, 11  # limits on any wanted set that grows from it,
SPARE = 12  # and by how much such a set's duals may pass the threshold.
ROUNDING = 1e-10


class Tree(NamedTuple):
    """At level k the set is `members[:k]`, and `outside[k]` has their flows with other loops.

    `joiners[k, cursors[k] : counts[k]]` may still join it. `figures[k]` has a row for each.
    """

    stations: Floats
    pairs: Floats
    members: Ints
    outside: Floats
    sums: Floats
    joiners: Ints
    figures: Floats
    counts: Ints
    cursors: Ints


class Wanted(NamedTuple):
    """Sets of `least` stations or more, within a workload, whose duals reach a threshold.

    Flows that differ by `slack` may be equal.
    """

    least: int
    limit: float
    threshold: float
    slack: float
    dispatch: int


def new_tree(floor: Floor, rules: Rules) -> Tree:
    count, levels = len(floor.points), rules.most + 2
    return Tree(
        stations=np.zeros((count, 4)),
        pairs=np.zeros((count, count, 5)),
        members=np.zeros(levels, dtype=np.int64),
        outside=np.zeros((levels, levels)),
        sums=np.zeros((levels, SPARE + 1)),
        joiners=np.zeros((levels, count), dtype=np.int64),
        figures=np.zeros((levels, count, PROFIT + 1)),
        counts=np.zeros(levels, dtype=np.int64),
        cursors=np.zeros(levels, dtype=np.int64),
    )


def plant(
    tree: Tree,
    floor: Floor,
    rules: Rules,
    transfer: int,
    duals: Floats,
    limit: float,
    threshold: float,
) -> Wanted:
    """Make level 1, whose set is the transfer station. Dear stations will join first."""
    trips = floor.pace * np.abs(floor.points - floor.points[transfer]).sum(axis=1)
    totals, costs = floor.totals.sum(axis=1), floor.handling + trips
    tree.stations[:] = np.column_stack([duals, floor.totals, trips])
    _tabulate(tree, floor)
    tree.pairs[(*rules.apart.T, SAVING)] = tree.pairs[(*rules.apart.T[::-1], SAVING)] = -np.inf
    steps = totals * costs - tree.pairs[transfer, :, SAVING]
    others = np.argsort(-steps, kind="stable")
    others = others[(others != transfer) & (steps[others] < np.inf)]
    figures, sums = tree.figures[1, : len(others)], tree.sums[1]
    figures[:], sums[:] = 0.0, 0.0
    outside = (totals - tree.pairs[transfer, :, WEIGHT])[others]
    figures[:, STEP], figures[:, OUTSIDE] = steps[others], outside
    figures[:, LINKS] = figures[:, TOP_LINK] = totals[others]
    figures[:, RELIEF] = figures[:, TOP_RELIEF] = (totals * costs)[others]
    sums[LOADED], sums[VALUE] = totals[transfer] * floor.handling, duals[transfer]
    sums[[MOVES, PICKS, DROPS]] = tree.outside[1, 0] = totals[transfer]
    reach = limit + ROUNDING * (limit + totals @ costs)
    sums[[MOST_MOVES, MOST_LOADED, MOST_SIZE]] = totals.sum(), reach, rules.most
    tree.members[0], tree.joiners[1, : len(others)] = transfer, others
    tree.counts[1], tree.cursors[1] = len(others), -1
    lowered = threshold - ROUNDING * np.abs(duals).sum()
    return Wanted(rules.least, reach, lowered, ROUNDING * totals.max(), floor.dispatch)


@kernel
def _tabulate(tree: Tree, floor: Floor) -> None:
    """Fill `pairs`. Two stations split their saving as their loads to other loops cost."""
    stations, count = tree.stations, len(tree.stations)
    for one in range(count):
        trip, cost = stations[one, TRIP], stations[one, TRIP] + floor.handling
        for other in range(count):
            pair, other_trip = tree.pairs[one, other], stations[other, TRIP]
            time = floor.pace * distance(floor.points, one, other)
            both = cost + other_trip + floor.handling
            pair[WEIGHT] = floor.flows[one, other] + floor.flows[other, one]
            pair[SAVING] = pair[WEIGHT] * max(0.0, cost + other_trip - time)
            pair[PART] = pair[SAVING] * (cost / both) if both > 0 else 0.0
            there = stations[one, INFLOW] * stations[other, OUTFLOW]
            back = stations[other, INFLOW] * stations[one, OUTFLOW]
            pair[PAIR_NEAR] = there * min(time, trip) + back * min(time, other_trip)
            pair[PAIR_FAR] = there * max(0.0, time - trip) + back * max(0.0, time - other_trip)


@inner
def join(tree: Tree, level: int, first: int) -> None:
    """Make the next level, by adding this level's joiner at `first` and keeping those after it."""
    station, count = tree.joiners[level, first], 0
    pairs, old, new = tree.pairs[station], tree.figures[level], tree.figures[level + 1]
    _add_sums(tree.stations[station], old[first], tree.sums[level], tree.sums[level + 1])
    tree.members[level], tree.outside[level + 1, level] = station, old[first, OUTSIDE]
    for place in range(level):
        weight = pairs[tree.members[place], WEIGHT]
        tree.outside[level + 1, place] = tree.outside[level, place] - weight
    for place in range(first + 1, tree.counts[level]):
        other = tree.joiners[level, place]
        new[count, STEP] = old[place, STEP] - pairs[other, SAVING]
        new[count, OUTSIDE] = old[place, OUTSIDE] - pairs[other, WEIGHT]
        new[count, NEAR] = old[place, NEAR] + pairs[other, PAIR_NEAR]
        new[count, FAR] = old[place, FAR] + pairs[other, PAIR_FAR]
        for column in range(RELIEF, COST):
            new[count, column] = old[place, column]
        tree.joiners[level + 1, count] = other
        count += pairs[other, SAVING] >= 0
    tree.counts[level + 1], tree.cursors[level + 1] = count, -1


@inner
def _add_sums(station: Floats, figures: Floats, old: Floats, new: Floats) -> None:
    new[LOADED], new[VALUE] = old[LOADED] + figures[STEP], old[VALUE] + station[DUAL]
    new[MOVES] = old[MOVES] + figures[OUTSIDE]
    new[PICKS] = old[PICKS] + figures[OUTSIDE] - station[OUTFLOW]
    new[DROPS] = old[DROPS] + figures[OUTSIDE] - station[INFLOW]
    new[INWARD] = old[INWARD] + station[INFLOW] * station[TRIP]
    new[OUTWARD] = old[OUTWARD] + station[OUTFLOW] * station[TRIP]
    new[SET_NEAR], new[SET_FAR] = old[SET_NEAR] + figures[NEAR], old[SET_FAR] + figures[FAR]
    for column in range(MOST_MOVES, SPARE):
        new[column] = old[column]
