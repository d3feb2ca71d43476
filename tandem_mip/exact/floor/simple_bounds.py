"""Lower bounds on the largest workload that need no list of loops."""

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.exact.meter import Meter
from tandem_mip.problems.floor.lattice import Floor

STEPS = 60
SAFETY = 1 - 1e-9


def handling_bound(floor: Floor, loops: int) -> float:
    """One vehicle handles all of a station's loads, and some vehicle handles each load."""
    most_loads = max(floor.totals.sum(axis=1).max(), floor.totals[:, 0].sum() / loops)
    return float(SAFETY * floor.handling * most_loads)


def median_bound(floor: Floor, loops: int, meter: Meter) -> float:
    """The mean loaded share, were each station free to use the best of N transfer points.

    That is a p-median problem, and any duals for the stations give a bound on it.
    """
    costs = _station_costs(floor)
    duals = np.sort(costs, axis=1)[:, min(len(costs) // loops, len(costs) - 1)]
    best, stride = 0.0, 0.1 * duals
    for _ in range(STEPS):
        gains = np.minimum(costs - duals[:, None], 0.0)
        opened = gains[:, np.argsort(gains.sum(axis=0), kind="stable")[:loops]]
        best = max(best, float(SAFETY * duals.sum() + opened.sum()))
        duals = np.maximum(0.0, duals + stride * np.clip(1 - (opened < 0).sum(axis=1), -1, 1))
        stride *= 0.93
        meter.spend(costs.size)
    return SAFETY * best / loops


def _station_costs(floor: Floor) -> Floats:
    """The least that each station adds to a loaded share, for each transfer station.

    A load goes through the transfer point, or direct, in which case each end pays half.
    """
    costs = np.empty_like(floor.flows)
    for station, point in enumerate(floor.points):
        times = floor.handling + floor.pace * np.abs(floor.points - point).sum(axis=1)
        order = np.argsort(times)
        halves, weights = times[order] / 2, (floor.flows[station] + floor.flows[:, station])[order]
        direct = np.append(0.0, np.cumsum(weights * halves))
        passed_on = np.append(np.cumsum(weights[::-1])[::-1], 0.0)
        cheaper = np.searchsorted(halves, times)
        costs[station] = direct[cheaper] + passed_on[cheaper] * times
    return costs
