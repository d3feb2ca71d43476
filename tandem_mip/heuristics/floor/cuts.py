"""Straight cuts across the floor. The loops on the two sides of one cannot overlap."""

import math

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import inner, kernel
from tandem_mip.heuristics.floor.draft import Draft, copy_labels

# The shares of the kicks that move a vehicle and that cut anew. The rest move stations.
RELOCATE_VEHICLE, RECUT = 0.2, 0.5


def bisected(draft: Draft, rng: np.random.Generator) -> Ints:
    """A first design: halve the floor again and again, with flow in proportion to the loops."""
    points, rules = draft.floor.points, draft.rules
    weights = draft.floor.totals.sum(axis=1)
    weights += 0.2 * weights.mean() or 1.0
    labels = np.zeros(len(points), dtype=np.int64)
    parts = [(np.arange(len(points)), 0, rules.loops)]
    while parts:
        stations, first, loops = parts.pop()
        labels[stations] = first
        if loops == 1 or len(stations) < 2:
            continue
        direction = np.ptp(points[stations], axis=0) ** 2.0 * rng.normal(size=2)
        stations = stations[np.argsort(points[stations] @ direction, kind="stable")]
        left, right, count = loops // 2, loops - loops // 2, len(stations)
        running = np.cumsum(weights[stations])
        cut = int(np.abs(running - running[-1] * left / loops).argmin()) + 1
        least = min(rules.least, count // loops)
        cut = max(cut, left * least, count - right * rules.most)
        cut = min(cut, left * rules.most, count - right * least)
        parts += [(stations[:cut], first, left), (stations[cut:], first + left, right)]
    return labels


@kernel
def _recut(points: Ints, labels: Ints, one: int, other: int, least: int, draws: Floats) -> None:
    """Pool two loops, and part them anew by a random line with `least` stations on each side."""
    angle, count = 2 * math.pi * draws[0], 0
    heights, pooled = np.empty(len(labels)), np.empty(len(labels), np.int64)
    for station in range(len(labels)):
        if labels[station] == one or labels[station] == other:
            height = points[station, 0] * math.cos(angle) + points[station, 1] * math.sin(angle)
            heights[count], pooled[count] = height, station
            count += 1
    least = min(least, count // 2)
    cut = least + int((draws[1] + draws[2]) / 2 * (count - 2 * least + 1))
    for place in range(count):
        below = 0
        for spot in range(count):
            below += heights[spot] < heights[place]
        labels[pooled[place]] = one if below < cut else other


@inner
def _foreign_neighbour(labels: Ints, near: Ints, loop: int, draw: float) -> int:
    """The loop of one of the `near` stations, other than this one. Nearer ones are likelier."""
    start = int(draw * draw * len(near))
    for step in range(len(near)):
        found = labels[near[(start + step) % len(near)]]
        if found != loop:
            return int(found)
    return int(labels[int(draw * len(labels))])


@inner
def _troubled_station(draft: Draft, draws: Floats) -> int:
    """Often a station of the loop that is worst off, and otherwise any station."""
    station = int(draws[0] * len(draft.labels))
    if draws[1] < 0.6:
        return station
    worst = first = draft.labels[station]
    for step in range(len(draft.sizes)):
        loop = (first + step) % len(draft.sizes)
        if draft.sizes[loop] and draft.knots[loop]:
            worst = loop
            break
        if draft.workloads[loop] > draft.workloads[worst]:
            worst = loop
    return int(draft.routes[worst, int(draws[2] * draft.sizes[worst])])


@inner
def kick(draft: Draft, nearest: Ints, draws: Floats, labels: Ints) -> None:
    """Write a shaken copy of the draft's labels, given 16 random numbers.

    Either a chain of neighbouring loops is cut anew, or a vehicle is taken from elsewhere to
    halve a loop, or a few stations change loops.
    """
    copy_labels(draft.labels, labels)
    points, least = draft.floor.points, draft.rules.least
    station = _troubled_station(draft, draws)
    home, kind = labels[station], draws[3]
    if kind < RELOCATE_VEHICLE:
        spare = int(draws[4] * len(draft.sizes))
        for member in draft.routes[spare, : draft.sizes[spare]]:
            labels[member] = _foreign_neighbour(draft.labels, nearest[member], spare, 0.0)
        _recut(points, labels, labels[station], spare, least, draws[5:])
        return
    for step in range(1 + int(draws[4] * 2)):
        own = draws[5 + 5 * step :]
        away = _foreign_neighbour(labels, nearest[station], home, own[3])
        if kind < RELOCATE_VEHICLE + RECUT:
            pooled = draft.sizes[home] + draft.sizes[away]
            _recut(points, labels, home, away, max(least, pooled - draft.rules.most), own)
        else:
            labels[station] = away
        station = nearest[station, int(own[4] * nearest.shape[1])]
        home = labels[station]
