"""The linear rules on X, the matrix with a 1 where two stations share a loop.

Entries lie from 0 to 1, a row adds up to its loop's size, all rows to the sum of the squared sizes,
and the cuts hold.
"""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import inlined, kernel
from tandem_mip.exact.flow.semidefinite.cuts import Cuts

NEWTON_STEPS = 4


class Polytope(NamedTuple):
    """Station i has `fewest` to `most[i]` partners, and all have `total` at most.

    The duals are kept from one projection to the next. The last of `row_duals` is the total's.
    """

    fewest: int
    most: Ints
    total: int
    row_duals: Floats
    cuts: Cuts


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
def _push(target: Floats, cuts: Cuts, cut: int, step: float) -> None:
    for place in range(1, cuts.sizes[cut]):
        for spot in range(place):
            one, other = cuts.stations[cut, place], cuts.stations[cut, spot]
            moved = target[one, other] + step * cuts.signs[cut, place] * cuts.signs[cut, spot]
            target[one, other] = target[other, one] = moved


@inlined
def _shortfall(target: Floats, duals: Floats, cuts: Cuts, cut: int) -> float:
    """By how much a cut is broken, for each of its pairs."""
    short, size = cuts.limits[cut], cuts.sizes[cut]
    for place in range(1, size):
        for spot in range(place):
            entry = _entry(target, duals, cuts.stations[cut, place], cuts.stations[cut, spot])
            short -= entry * cuts.signs[cut, place] * cuts.signs[cut, spot]
    return float(2 * short / (size * (size - 1)))


@kernel
def add_cut_duals(values: Floats, cuts: Cuts, scale: float) -> None:
    for cut in range(len(cuts.sizes)):
        _push(values, cuts, cut, scale * cuts.duals[cut])


@kernel
def project(rules: Polytope, target: Floats, sweeps: int) -> None:
    """Replace a symmetric matrix by nearly the nearest X, by coordinate ascent on the duals."""
    duals, count, cuts = rules.row_duals, len(target), rules.cuts
    add_cut_duals(target, cuts, 1.0)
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
        for cut in range(len(cuts.sizes)):
            step = max(_shortfall(target, duals, cuts, cut), -cuts.duals[cut])
            if step != 0:
                cuts.duals[cut] += step
                _push(target, cuts, cut, step)
    for station in range(count):
        for other in range(count):
            target[station, other] = _entry(target, duals, station, other)
        target[station, station] = 1.0


def highest_value(rules: Polytope, values: Floats, scale: float) -> float:
    """A bound on the sum of `values` * X over the polytope, with the duals times `scale`.

    The cuts and the total are priced into the values. Then each row takes its best entries alone.
    Adding u_i - u_k to each entry changes no symmetric X's sum, and makes the rows agree.
    """
    count, duals = len(values), scale * rules.row_duals
    cuts, total_dual = rules.cuts, max(duals[-1], 0.0)
    priced = values - total_dual
    add_cut_duals(priced, cuts, scale)
    priced += duals[:-1, None] - duals[:-1]
    paid = 2 * scale * cuts.duals @ cuts.limits
    constants = np.array([values.trace(), -paid, total_dual * rules.total])
    size = np.abs(values).sum() + np.abs(constants).sum() + count * np.abs(duals).sum()
    size += scale * cuts.duals @ cuts.sizes**2
    np.fill_diagonal(priced, -np.inf)
    ranked, places = -np.sort(-priced, axis=1)[:, :-1], np.arange(count - 1)
    taken = (places < rules.fewest) | ((places < rules.most[:, None]) & (ranked > 0))
    return float(ranked[taken].sum() + constants.sum() + 1e-14 * count * size)
