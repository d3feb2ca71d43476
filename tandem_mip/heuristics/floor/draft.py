"""A design under change, with its workloads, routes and broken rules kept up to date."""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints, Words
from tandem_mip.base.kernels import inner, kernel, pasted
from tandem_mip.heuristics.floor.cache import Cache, fetch_route, new_cache, workload_of
from tandem_mip.problems.floor.dispatch import objective_of
from tandem_mip.problems.floor.geometry import boxes_meet, covers, draw_box, overlap
from tandem_mip.problems.floor.lattice import MAX, Floor
from tandem_mip.problems.floor.workload import WorkloadProblem, floor_of
from tandem_mip.search_arrays.floor import Rules, rules_of


class Draft(NamedTuple):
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


def new_draft(problem: WorkloadProblem) -> Draft:
    """A draft with no station placed, which `load` then fills."""
    count, loops, rules = len(problem.stations), problem.loops, rules_of(problem)
    return Draft(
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
def shift(draft: Draft, station: int, loop: int) -> None:
    """Relabel a station and those that must go with it. `weigh`, `draw` and `untangle` follow."""
    labels, keys, sizes, codes = draft.labels, draft.keys, draft.sizes, draft.cache.codes
    old, mates, member = labels[station], draft.rules.mates, np.int64(station)
    while labels[member] != loop:
        if old >= 0:
            keys[old] ^= codes[member]
            sizes[old] -= 1
        keys[loop] ^= codes[member]
        sizes[loop] += 1
        labels[member] = loop
        member = mates[member]


@pasted
def weigh(draft: Draft, loop: int) -> None:
    key = draft.keys[loop]
    draft.workloads[loop] = workload_of(draft.cache, draft.floor, draft.labels, loop, key)


@inner
def draw(draft: Draft, loop: int) -> None:
    points, route = draft.floor.points, draft.routes[loop, : draft.sizes[loop]]
    if len(route):
        fetch_route(draft.cache, points, draft.labels, loop, draft.keys[loop], route)
        draw_box(points, route, draft.boxes[loop])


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
def _tangle_of(draft: Draft, one: int, other: int) -> int:
    if one == other or not boxes_meet(draft.boxes, one, other):
        return 0
    routes, sizes = draft.routes, draft.sizes
    return _tangle(draft.floor.points, routes[one, : sizes[one]], routes[other, : sizes[other]])


@inner
def fresh_tangles(draft: Draft, one: int, other: int, enough: float) -> int:
    """The tangles that two loops just drawn are in. Counting stops above `enough`."""
    count = 0
    for loop in range(len(draft.sizes)):
        count += _tangle_of(draft, other, loop)
        if loop != other and count <= enough:
            count += _tangle_of(draft, one, loop)
        if count > enough:
            break
    return count


@inner
def known_tangles(draft: Draft, one: int, other: int) -> int:
    """The tangles that two loops were in when `untangle` last saw them."""
    return int(draft.knots[one] + draft.knots[other] - draft.tangles[one, other])


@inner
def untangle(draft: Draft, loop: int) -> None:
    """Bring a drawn loop's tangles up to date."""
    for other in range(len(draft.sizes)):
        change = _tangle_of(draft, loop, other) - draft.tangles[loop, other]
        if change:
            draft.tangles[loop, other] += change
            draft.tangles[other, loop] += change
            draft.knots[loop] += change
            draft.knots[other] += change


@kernel
def load(draft: Draft, labels: Ints) -> None:
    """Take on these labels. Stations that must share a loop follow the last of them."""
    keys = draft.keys.copy()
    for station in range(len(labels)):
        shift(draft, station, labels[station])
    for loop in range(len(keys)):
        if keys[loop] != draft.keys[loop]:
            weigh(draft, loop)
            draw(draft, loop)
    for loop in range(len(keys)):
        if keys[loop] != draft.keys[loop]:
            untangle(draft, loop)


@inner
def rule_faults(draft: Draft) -> int:
    """The stations too few or too many in loops, plus surplus singletons and `apart` pairs."""
    rules, faults, lone = draft.rules, 0, 0
    for loop in range(len(draft.sizes)):
        size = draft.sizes[loop]
        lone += size == 1
        faults += 0 if size == 1 else max(0, rules.least - size, size - max(rules.most, 1))
    for pair in range(len(rules.apart)):
        faults += draft.labels[rules.apart[pair, 0]] == draft.labels[rules.apart[pair, 1]]
    return faults + max(0, lone - rules.singletons) * (rules.least - 1)


@inner
def overload_of(draft: Draft) -> float:
    """Below 1, so that it ranks after any other fault. Under `max`, the objective covers it."""
    excess, limit = 0.0, draft.rules.limit
    if draft.rules.objective != MAX:
        for loop in range(len(draft.workloads)):
            excess += max(0.0, draft.workloads[loop] - limit)
    return 1 - 1 / (1 + math.log1p(excess / limit)) if excess else 0.0


@kernel
def standing(draft: Draft) -> tuple[float, float]:
    """The faults, then the objective. Faults below 1 are overload and nothing else."""
    knots = 0
    for count in draft.knots:
        knots += count
    faults = rule_faults(draft) + knots // 2 + overload_of(draft)
    return faults, objective_of(draft.workloads, draft.rules.objective)


def aiming_at(draft: Draft, objective: int) -> Draft:
    """The same draft, judged by another objective."""
    return draft._replace(rules=draft.rules._replace(objective=objective))


@inner
def copy_labels(source: Ints, target: Ints) -> None:
    for station in range(len(source)):
        target[station] = source[station]
