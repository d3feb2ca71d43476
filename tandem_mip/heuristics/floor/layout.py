"""A design under change, with its workloads, routes and broken rules kept up to date."""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.heuristics.floor.cache import Cache, fetch_route, new_cache, workload_of
from tandem_mip.problems.arrays import Floats, Ints, Words
from tandem_mip.problems.compiled import inner, kernel, pasted
from tandem_mip.problems.dispatch import objective_of
from tandem_mip.problems.floor import MAX, Floor, Rules, floor_of, rules_of
from tandem_mip.problems.geometry import boxes_meet, covers, draw_box, overlap
from tandem_mip.problems.workload import WorkloadProblem


class Layout(NamedTuple):
    """`labels` holds each station's loop, and the arrays after it have a row for each loop.

    `tangles[j, k]` is 0 if two routes keep apart, and grows with how much they overlap.
    `knots` holds its row sums.
    """

    floor: Floor
    rules: Rules
    cache: Cache
    labels: Ints
    keys: Words
    sizes: Ints
    workloads: Floats
    routes: Ints
    boxes: Ints
    tangles: Ints
    knots: Ints


def new_layout(problem: WorkloadProblem) -> Layout:
    """A layout with no station placed, which `load` then fills."""
    count, loops, rules = len(problem.stations), problem.loops, rules_of(problem)
    return Layout(
        floor_of(problem),
        rules,
        new_cache(count, rules.most),
        labels=np.full(count, -1, dtype=np.int64),
        keys=np.zeros(loops, dtype=np.uint64),
        sizes=np.zeros(loops, dtype=np.int64),
        workloads=np.zeros(loops),
        routes=np.zeros((loops, count), dtype=np.int64),
        boxes=np.zeros((loops, 4), dtype=np.int64),
        tangles=np.zeros((loops, loops), dtype=np.int64),
        knots=np.zeros(loops, dtype=np.int64),
    )


@inner
def shift(layout: Layout, station: int, loop: int) -> None:
    """Relabel a station and those that must go with it. `weigh`, `draw` and `untangle` follow."""
    labels, keys, sizes, codes = layout.labels, layout.keys, layout.sizes, layout.cache.codes
    old, mates, member = labels[station], layout.rules.mates, np.int64(station)
    while labels[member] != loop:
        if old >= 0:
            keys[old] ^= codes[member]
            sizes[old] -= 1
        keys[loop] ^= codes[member]
        sizes[loop] += 1
        labels[member] = loop
        member = mates[member]


@pasted
def weigh(layout: Layout, loop: int) -> None:
    key = layout.keys[loop]
    layout.workloads[loop] = workload_of(layout.cache, layout.floor, layout.labels, loop, key)


@inner
def draw(layout: Layout, loop: int) -> None:
    points, route = layout.floor.points, layout.routes[loop, : layout.sizes[loop]]
    if len(route):
        fetch_route(layout.cache, points, layout.labels, loop, layout.keys[loop], route)
        draw_box(points, route, layout.boxes[loop])


@inner
def _tangle(points: Ints, route: Ints, other: Ints) -> int:
    """0 for routes that keep apart. Otherwise 1, plus the stations that each has in the other."""
    if not (len(route) and len(other) and overlap(points, route, other)):
        return 0
    count = 1
    for station in route:
        count += covers(points, other, station)
    for station in other:
        count += covers(points, route, station)
    return count


@inner
def _tangle_of(layout: Layout, one: int, other: int) -> int:
    if one == other or not boxes_meet(layout.boxes, one, other):
        return 0
    routes, sizes = layout.routes, layout.sizes
    return _tangle(layout.floor.points, routes[one, : sizes[one]], routes[other, : sizes[other]])


@inner
def fresh_tangles(layout: Layout, one: int, other: int, enough: float) -> int:
    """The tangles that two loops just drawn are in. Counting stops above `enough`."""
    count = 0
    for loop in range(len(layout.sizes)):
        count += _tangle_of(layout, other, loop)
        if loop != other and count <= enough:
            count += _tangle_of(layout, one, loop)
        if count > enough:
            break
    return count


@inner
def known_tangles(layout: Layout, one: int, other: int) -> int:
    """The tangles that two loops were in when `untangle` last saw them."""
    return int(layout.knots[one] + layout.knots[other] - layout.tangles[one, other])


@inner
def untangle(layout: Layout, loop: int) -> None:
    """Bring a drawn loop's tangles up to date."""
    for other in range(len(layout.sizes)):
        change = _tangle_of(layout, loop, other) - layout.tangles[loop, other]
        if change:
            layout.tangles[loop, other] += change
            layout.tangles[other, loop] += change
            layout.knots[loop] += change
            layout.knots[other] += change


@kernel
def load(layout: Layout, labels: Ints) -> None:
    """Take on these labels. Stations that must share a loop follow the last of them."""
    keys = layout.keys.copy()
    for station in range(len(labels)):
        shift(layout, station, labels[station])
    for loop in range(len(keys)):
        if keys[loop] != layout.keys[loop]:
            weigh(layout, loop)
            draw(layout, loop)
    for loop in range(len(keys)):
        if keys[loop] != layout.keys[loop]:
            untangle(layout, loop)


@inner
def rule_faults(layout: Layout) -> int:
    """The stations too few or too many in loops, plus surplus singletons and `apart` pairs."""
    rules, faults, lone = layout.rules, 0, 0
    for loop in range(len(layout.sizes)):
        size = layout.sizes[loop]
        lone += size == 1
        faults += 0 if size == 1 else max(0, rules.least - size, size - max(rules.most, 1))
    for pair in range(len(rules.apart)):
        faults += layout.labels[rules.apart[pair, 0]] == layout.labels[rules.apart[pair, 1]]
    return faults + max(0, lone - rules.singletons) * (rules.least - 1)


@inner
def overload_of(layout: Layout) -> float:
    """Below 1, so that it ranks after any other fault. Under `max`, the objective covers it."""
    excess, limit = 0.0, layout.rules.limit
    if layout.rules.objective != MAX:
        for loop in range(len(layout.workloads)):
            excess += max(0.0, layout.workloads[loop] - limit)
    return 1 - 1 / (1 + math.log1p(excess / limit)) if excess else 0.0


@kernel
def standing(layout: Layout) -> tuple[float, float]:
    """The faults, then the objective. Faults below 1 are overload and nothing else."""
    knots = 0
    for count in layout.knots:
        knots += count
    faults = rule_faults(layout) + knots // 2 + overload_of(layout)
    return faults, objective_of(layout.workloads, layout.rules.objective)


def aiming_at(layout: Layout, objective: int) -> Layout:
    """The same layout, judged by another objective."""
    return layout._replace(rules=layout.rules._replace(objective=objective))


@inner
def copy_labels(source: Ints, target: Ints) -> None:
    for station in range(len(source)):
        target[station] = source[station]
