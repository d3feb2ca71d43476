"""The linear rules on X, the matrix with a 1 where two stations share a loop.

Entries lie from 0 to 1, a row adds up to its loop's size, all rows to the sum of the squared sizes,
and of three stations no one shares a loop with both others unless they do too.
"""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import inlined, kernel

NEWTON_STEPS = 4
LEAST_VIOLATION = 0.01


class Polytope(NamedTuple):
    """Station i has `fewest` to `most[i]` partners, and all have `total` at most.

    A row (i, j, k) of `triangles` is the cut X_ij + X_ik - X_jk <= 1. The duals belong to these
    rules, and are kept from one projection to the next. The last of `row_duals` is the total's.
    """

    fewest: int
    most: Ints
    total: int
    triangles: Ints
    row_duals: Floats
    triangle_duals: Floats


@inlined
def _entry(target: Floats, duals: Floats, one: int, other: int) -> float:
    return float(min(1.0, max(0.0, target[one, other] - duals[one] - duals[other] - duals[-1])))


@inlined
def _row_sum(target: Floats, duals: Floats, station: int) -> tuple[float, int]:
    """A row's sum, and how many of its entries are strictly between 0 and 1."""
    total, loose, shift = 0.0, 0, duals[station] + duals[-1]
    for other in range(len(target)):
        entry = min(1.0, max(0.0, target[station, other] - duals[other] - shift))
        total += entry
        loose += (entry > 0) & (entry < 1)
    return total, loose


@inlined
def _newton(dual: float, total: float, loose: int, fewest: float, most: float) -> float:
    """A damped step towards the dual that brings a sum within its limits."""
    down, up = (total - most) / (loose + 1), (total - fewest) / (loose + 1)
    return max(0.0, dual + max(-0.3, min(0.3, down))) + min(0.0, dual + max(-0.3, min(0.3, up)))


@inlined
def _push(target: Floats, triangles: Ints, cut: int, step: float) -> None:
    apex, one, other = triangles[cut, 0], triangles[cut, 1], triangles[cut, 2]
    target[apex, one] = target[one, apex] = target[apex, one] - step
    target[apex, other] = target[other, apex] = target[apex, other] - step
    target[one, other] = target[other, one] = target[one, other] + step


@kernel
def project(rules: Polytope, target: Floats, sweeps: int) -> None:
    """Replace a symmetric matrix by nearly the nearest X, by coordinate ascent on the duals."""
    duals, count, triangles = rules.row_duals, len(target), rules.triangles
    for cut in range(len(triangles)):
        _push(target, triangles, cut, rules.triangle_duals[cut])
    for station in range(count):
        target[station, station] = -1e30
    for _ in range(sweeps):
        total, loose = 0.0, 0
        for station in range(count):
            row, row_loose = _row_sum(target, duals, station)
            total, loose = total + row, loose + row_loose
        duals[-1] = max(0.0, duals[-1] + max(-0.3, min(0.3, (total - rules.total) / (loose + 1))))
        for station in range(count):
            for _ in range(NEWTON_STEPS):
                row, loose = _row_sum(target, duals, station)
                before = duals[station]
                duals[station] = _newton(before, row, loose, rules.fewest, rules.most[station])
                if abs(duals[station] - before) < 0.01:
                    break
        for cut in range(len(triangles)):
            apex, one, other = triangles[cut, 0], triangles[cut, 1], triangles[cut, 2]
            excess = _entry(target, duals, apex, one) + _entry(target, duals, apex, other)
            step = max(
                (excess - _entry(target, duals, one, other) - 1) / 3, -rules.triangle_duals[cut]
            )
            rules.triangle_duals[cut] += step
            _push(target, triangles, cut, step)
    for station in range(count):
        for other in range(count):
            target[station, other] = _entry(target, duals, station, other)
        target[station, station] = 1.0


def with_violated_triangles(rules: Polytope, shared: Floats, per_station: int) -> Polytope:
    """Drop the cuts that have no dual, and add each station's most violated."""
    count, kept = len(shared), rules.triangle_duals > 0
    found = [rules.triangles[kept]]
    for apex, row in enumerate(shared):
        near = np.argsort(-row)[: 4 * int(rules.most[apex]) + 8][:150]
        near = np.sort(near[(row[near] > LEAST_VIOLATION) & (near != apex)])
        excess = np.triu(row[near, None] + row[near] - shared[np.ix_(near, near)] - 1, 1).ravel()
        worst = np.flatnonzero(excess > LEAST_VIOLATION)
        one, other = np.divmod(worst[np.argsort(-excess[worst])[:per_station]], len(near) or 1)
        found.append(np.column_stack([np.full(len(one), apex), near[one], near[other]]))
    triangles = np.concatenate(found)
    duals = np.zeros(len(triangles))
    duals[: kept.sum()] = rules.triangle_duals[kept]
    firsts = np.unique(triangles @ [count * count, count, 1], return_index=True)[1]
    return rules._replace(triangles=triangles[firsts], triangle_duals=duals[firsts])


def highest_value(rules: Polytope, values: Floats, scale: float) -> float:
    """A bound on the sum of `values` * X over the polytope, with the duals times `scale`.

    The cuts and the total are priced into the values. Then each row takes its best entries alone.
    Adding u_i - u_k to each entry changes no symmetric X's sum, and makes the rows agree.
    """
    count, duals = len(values), scale * rules.row_duals
    cuts, total_dual = scale * np.maximum(rules.triangle_duals, 0), max(duals[-1], 0.0)
    priced = values - total_dual + duals[:-1, None] - duals[:-1]
    apex, one, other = rules.triangles.T
    for first, second, sign in ((apex, one, -1), (apex, other, -1), (one, other, 1)):
        pushed = np.bincount(first * count + second, cuts, count * count).reshape(count, count)
        priced += sign * (pushed + pushed.T)
    constants = np.array([values.trace(), 2 * cuts.sum(), total_dual * rules.total])
    size = np.abs(values).sum() + np.abs(constants).sum() + count * np.abs(duals).sum()
    np.fill_diagonal(priced, -np.inf)
    ranked, places = -np.sort(-priced, axis=1)[:, :-1], np.arange(count - 1)
    taken = (places < rules.fewest) | ((places < rules.most[:, None]) & (ranked > 0))
    return float(ranked[taken].sum() + constants.sum() + 1e-14 * count * size)
