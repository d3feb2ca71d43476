"""Cuts that every design meets, and that the semidefinite relaxation does not imply.

Give a few stations a sign b of 1 or -1, and let B be the sum of the signs. Then b'Xb is the sum of
the squares of the loops' sums. Those are N whole numbers that add up to B, so it is least when they
are as even as whole numbers can be. Three stations give the triangle inequality
X_ij + X_ik - X_jk <= 1, and N + 1 positive ones say that some two of them share a loop.
"""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Bools, Floats, Ints
from tandem_mip.base.kernels import inlined, kernel

LONGEST = 16
LEAST_VIOLATION = 0.01
TRIANGLES_A_STATION, STARTS_A_STATION = 20, 16


class Cuts(NamedTuple):
    """A row for each cut: the sum of b_i b_k X_ik over its pairs is at least its limit."""

    stations: Ints
    signs: Ints
    sizes: Ints
    limits: Floats
    duals: Floats

    def take(self, rows: Ints | Bools) -> "Cuts":
        return Cuts._make(field[rows] for field in self)


def cuts_of(stations: Ints, signs: Ints, loops: int) -> Cuts:
    """Rows are padded with signs of 0. Each is sorted, so that equal cuts look the same."""
    order = np.argsort(np.where(signs == 0, 2**62, stations), axis=1)
    stations, signs = (
        np.take_along_axis(each, order, 1) for each in (stations * abs(signs), signs)
    )
    sizes, (even, over) = abs(signs).sum(axis=1), np.divmod(abs(signs.sum(axis=1)), loops)
    limits = (loops * even**2 + over * (2 * even + 1) - sizes) / 2
    return Cuts(stations, signs * signs[:, :1], sizes, limits, np.zeros(len(sizes)))


def no_cuts() -> Cuts:
    none = np.zeros((0, LONGEST), dtype=np.int64)
    return cuts_of(none, none, 1)


def renewed(cuts: Cuts, shared: Floats, loops: int, turn: int) -> Cuts:
    """Drop the cuts that have no dual, and add some that `shared` breaks.

    Triangles are cheap and do most for sparse flows. Longer cuts are sought once those are scarce.
    """
    found = [cuts.take(cuts.duals > 0), _triangles(shared, loops)]
    if len(found[1].sizes) < 3 * len(shared):
        found.append(_longer_cuts(shared, loops, np.random.default_rng(turn)))
    joined = Cuts(*map(np.concatenate, zip(*found, strict=True)))
    firsts = np.unique((joined.stations + 1) * joined.signs, axis=0, return_index=True)[1]
    return joined.take(firsts)


def _triangles(shared: Floats, loops: int) -> Cuts:
    """For each station i, the most violated of X_ij + X_ik - X_jk <= 1."""
    found = []
    for apex, row in enumerate(shared):
        near = np.argsort(-row)[:100]
        near = near[(row[near] > LEAST_VIOLATION) & (near != apex)]
        excess = np.triu(row[near, None] + row[near] - shared[np.ix_(near, near)] - 1, 1).ravel()
        worst = np.flatnonzero(excess > LEAST_VIOLATION)
        worst = worst[np.argsort(-excess[worst])[:TRIANGLES_A_STATION]]
        one, other = np.divmod(worst, len(near) or 1)
        found.append(np.column_stack([np.full(len(one), apex), near[one], near[other]]))
    stations = np.pad(np.concatenate(found), ((0, 0), (0, LONGEST - 3)))
    signs = np.zeros_like(stations)
    signs[:, :3] = -1, 1, 1
    return cuts_of(stations, signs, loops)


def _longer_cuts(shared: Floats, loops: int, rng: np.random.Generator) -> Cuts:
    """Grown from each station and some of its likeliest partners."""
    count = len(shared)
    ranked = np.argsort(np.eye(count) * 2 - shared, axis=1)[
        :, : min(count - 1, 3 * STARTS_A_STATION)
    ]
    partners = rng.permuted(ranked, axis=1)[:, :STARTS_A_STATION]
    stations, signs = np.zeros((2, partners.size, LONGEST), dtype=np.int64)
    stations[:, 0], stations[:, 1] = (
        np.repeat(np.arange(count), partners.shape[1]),
        partners.ravel(),
    )
    signs[:, :2] = -1, 1
    _grow(shared, loops, stations, signs)
    kept = signs[:, 0] != 0
    return cuts_of(stations[kept], signs[kept], loops)


@inlined
def _least_squares(total: int, loops: int) -> int:
    even, over = divmod(abs(total), loops)
    return loops * even * even + over * (2 * even + 1)


@inlined
def _add(shared: Floats, sums: Floats, signs: Ints, station: int, sign: int) -> float:
    """Change a station's sign. `sums` is Xb, and the change in b'Xb is returned."""
    change = 2 * sign * sums[station] + 1
    signs[station] += sign
    for other in range(len(sums)):
        sums[other] += sign * shared[station, other]
    return float(change)


@inlined
def _best_addition(sums: Floats, signs: Ints, total: int, loops: int) -> tuple[int, int]:
    low = high = -1
    for station in range(len(sums)):
        if signs[station] == 0:
            low = station if low < 0 or sums[station] < sums[low] else low
            high = station if high < 0 or sums[station] > sums[high] else high
    up = _least_squares(total + 1, loops) - 2 * sums[low]
    return (low, 1) if up >= _least_squares(total - 1, loops) + 2 * sums[high] else (high, -1)


@kernel
def _grow(shared: Floats, loops: int, stations: Ints, signs: Ints) -> None:
    """Extend each row greedily, and cut it back to where it is deepest, or to nothing."""
    sums, own = np.empty(len(shared)), np.empty(len(shared), np.int64)
    for row in range(len(stations)):
        for station in range(len(shared)):
            sums[station], own[station] = 0.0, 0
        square, total, deepest, kept = 0.0, 0, LEAST_VIOLATION, 0
        for place in range(min(LONGEST, len(shared))):
            if place >= 2:
                stations[row, place], signs[row, place] = _best_addition(sums, own, total, loops)
            square += _add(shared, sums, own, stations[row, place], signs[row, place])
            total += signs[row, place]
            depth = (_least_squares(total, loops) - square) / (place + 1)
            if depth > deepest and place >= 2:
                deepest, kept = depth, place + 1
        for place in range(kept, LONGEST):
            signs[row, place] = 0
