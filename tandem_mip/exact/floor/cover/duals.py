"""Duals for the stations, from the LP that covers them with the fewest or the most loops.

Whatever the duals, the reduced costs of a design's loops add up to at most the `gap` computed
here. The LP only suggests duals, so its tolerances cannot spoil a proof.
"""

from typing import NamedTuple

import highspy
import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.exact.meter import Meter
from tandem_mip.search_arrays.columns import Columns
from tandem_mip.search_arrays.floor import Rules

FEWEST, MOST = 1.0, -1.0
PRIMAL_SIMPLEX = 4
ITERATIONS_A_CALL = 300
ROUNDING = 1e-7


class Relaxation(NamedTuple):
    """Each loop's reduced cost, from 0, and how much of it the LP took."""

    reduced: Floats
    gap: float
    usage: Floats


def relax(columns: Columns, rules: Rules, cost: float, meter: Meter) -> Relaxation:
    """Solve the LP in which every loop has this cost, adding loops as the duals call for it."""
    stations = len(rules.mates)
    highs = empty_master(rules)
    active = np.zeros(0, dtype=np.int64)
    entering = np.argsort(-cost * columns.sizes, kind="stable")[:: len(columns.sizes) // 500 + 1]
    while True:
        add_loops(highs, columns.take(entering), cost, stations)
        active = np.concatenate([active, entering])
        highs.run()
        meter.spend(columns.routes.size + 200 * stations * highs.getInfo().simplex_iteration_count)
        solution = highs.getSolution()
        reduced, gap = _reduced_costs(columns, rules, cost, np.nan_to_num(solution.row_dual))
        shortfall = min(0.0, float(reduced.min()))
        gap += ROUNDING - rules.loops * shortfall
        entering = np.setdiff1d(np.flatnonzero(reduced < -1e-6), active)
        unfinished = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
        if gap < 0 or not (len(entering) or unfinished):
            usage = np.zeros(len(reduced))
            usage[active] = solution.col_value[stations:]
            return Relaxation(reduced - shortfall, gap, usage)
        entering = entering[np.argsort(reduced[entering], kind="stable")]
        entering = entering[: 0 if unfinished else 3 * stations]


def _reduced_costs(
    columns: Columns, rules: Rules, cost: float, duals: Floats
) -> tuple[Floats, float]:
    duals = np.clip(duals, -1e4, 1e4)  # Sums of larger duals would round by more than is allowed.
    station_duals, singleton_dual = np.append(duals[:-1], 0.0), min(0.0, duals[-1])
    reduced = (
        cost - station_duals[columns.routes].sum(axis=1) - singleton_dual * (columns.sizes == 1)
    )
    return reduced, float(
        cost * rules.loops - station_duals.sum() - singleton_dual * rules.singletons
    )


def empty_master(rules: Rules) -> highspy.Highs:
    """A row for each station, with a dear column to cover it, and a last row for singletons."""
    stations = len(rules.mates)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
    highs.setOptionValue("simplex_iteration_limit", ITERATIONS_A_CALL)
    lows, highest = np.append(np.ones(stations), 0), np.append(np.ones(stations), rules.singletons)
    none = np.zeros(0, dtype=np.int32)
    highs.addRows(stations + 1, lows, highest, 0, none, none, np.zeros(0))
    _add_columns(highs, np.arange(stations), np.ones(stations, dtype=np.int64), 2.0 * rules.loops)
    return highs


def add_loops(highs: highspy.Highs, columns: Columns, cost: float, stations: int) -> None:
    lone = columns.sizes == 1
    rows = np.column_stack([columns.routes, np.full(len(lone), stations)])
    # A singleton's first pad is the index of the singleton row.
    lengths = columns.sizes + lone
    _add_columns(highs, rows[np.arange(rows.shape[1]) < lengths[:, None]], lengths, cost)


def _add_columns(highs: highspy.Highs, rows: Ints, lengths: Ints, cost: float) -> None:
    count, starts = len(lengths), (np.cumsum(lengths) - lengths).astype(np.int32)
    costs, lower, upper = np.full(count, cost), np.zeros(count), np.full(count, np.inf)
    entries = len(rows), starts, rows.astype(np.int32), np.ones(len(rows))
    highs.addCols(count, costs, lower, upper, *entries)
