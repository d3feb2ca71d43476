"""Duals for the nodes, from the LP that covers the stations with the fewest or the most loops.

A site is on exactly one track, and any other node on one at most. Whatever the duals, the reduced
costs of a design's loops add up to at most the `gap` computed here. The LP only suggests duals, so
its tolerances cannot spoil a proof.
"""

from typing import NamedTuple

import highspy
import numpy as np

from tandem_mip.base.array_types import Floats, Ints, Words
from tandem_mip.base.kernels import kernel
from tandem_mip.exact.meter import Meter
from tandem_mip.search_arrays.aisles import Columns, Rules, lowest_bit

FEWEST, MOST = 1.0, -1.0
PRIMAL_SIMPLEX = 4
ITERATIONS_A_CALL = 500
# Sums of larger duals could round by more than is allowed for.
LARGEST_DUAL, ROUNDING = 1e4, 1e-5


class Relaxation(NamedTuple):
    """Each loop's reduced cost, from 0, and how much of it the LP took."""

    reduced: Floats
    gap: float
    usage: Floats


def relax(columns: Columns, rules: Rules, cost: float, start: Ints, meter: Meter) -> Relaxation:
    """Solve the LP in which every loop has this cost, adding to `start` as the duals call for."""
    highs, nodes, sites = _empty_master(rules), len(rules.counts), len(rules.sites)
    ceilings = np.where(rules.counts > 0, LARGEST_DUAL, 0.0)
    active, reduced = np.zeros(0, dtype=np.int64), np.zeros(len(columns.sizes))
    entering = np.union1d(start, np.arange(0, len(reduced), len(reduced) // (3 * sites) + 1))
    while True:
        loops, rows = columns.take(entering).incidence(nodes).nonzero()
        _add_columns(highs, rows, np.searchsorted(loops, np.arange(len(entering))), cost)
        active = np.concatenate([active, entering])
        highs.run()
        meter.spend(30 * len(reduced) + 300 * nodes * highs.getInfo().simplex_iteration_count)
        solution = highs.getSolution()
        duals = np.clip(np.nan_to_num(solution.row_dual), -LARGEST_DUAL, ceilings)
        _price(columns.tracks, duals, cost, reduced)
        shortfall = min(0.0, float(reduced.min()))
        gap = rules.loops * (cost - shortfall) - float(duals.sum()) + ROUNDING
        wanted = reduced < -1e-6
        wanted[active] = False
        unfinished = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
        if gap < 0 or not (wanted.any() or unfinished):
            usage = np.zeros(len(reduced))
            usage[active] = solution.col_value[sites:]
            return Relaxation(reduced - shortfall, gap, usage)
        entering = np.flatnonzero(wanted & (not unfinished))
        entering = entering[_best_of_each_stretch(reduced[entering], 2 * sites)]


def _best_of_each_stretch(reduced: Floats, count: int) -> Ints:
    """Neighbours in the list are much alike, so the best of all would crowd one corner."""
    width = len(reduced) // count + 1
    padded = np.append(reduced, np.zeros(-len(reduced) % width)).reshape(-1, width)
    return np.asarray(padded.argmin(axis=1) + width * np.arange(len(padded)))


@kernel
def _price(tracks: Words, duals: Floats, cost: float, reduced: Floats) -> None:
    for row in range(len(tracks)):
        value = cost
        for word in range(tracks.shape[1]):
            bits = tracks[row, word]
            while bits:
                value -= duals[64 * word + lowest_bit(bits)]
                bits &= bits - np.uint64(1)
        reduced[row] = value


def _empty_master(rules: Rules) -> highspy.Highs:
    """A row for each node, and a dear column to cover each site."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
    highs.setOptionValue("simplex_iteration_limit", ITERATIONS_A_CALL)
    lows, none = np.where(rules.counts > 0, 1.0, -np.inf), np.zeros(0, dtype=np.int32)
    highs.addRows(len(lows), lows, np.ones(len(lows)), 0, none, none, np.zeros(0))
    _add_columns(highs, rules.sites, np.arange(len(rules.sites)), 2.0 * rules.loops)
    return highs


def _add_columns(highs: highspy.Highs, rows: Ints, starts: Ints, cost: float) -> None:
    count = len(starts)
    entries = len(rows), starts.astype(np.int32), rows.astype(np.int32), np.ones(len(rows))
    highs.addCols(count, np.full(count, cost), np.zeros(count), np.full(count, np.inf), *entries)
