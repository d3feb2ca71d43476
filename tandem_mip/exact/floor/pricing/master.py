"""The restricted master LP: cover the stations with the fewest of the loops found so far."""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.exact.floor.cover.duals import FEWEST, add_loops, empty_master
from tandem_mip.exact.meter import Meter
from tandem_mip.search_arrays.columns import Columns
from tandem_mip.search_arrays.floor import Rules

LOOPS_A_STATION = 15


class Duals(NamedTuple):
    """Whatever these are, the values of a design's loops add up to `total` or more."""

    stations: Floats
    singleton: float
    total: float

    def values(self, loops: Columns) -> Floats:
        of_stations = np.append(self.stations, 0.0)[loops.routes].sum(axis=1)
        return np.asarray(of_stations + self.singleton * (loops.sizes == 1))


def central_duals(loops: Columns, rules: Rules, guess: Duals, meter: Meter) -> Duals:
    """The LP's duals, by an interior point method. It starts with the loops that `guess` favours.

    The simplex method's duals are extreme, so pricing would take many more rounds.
    """
    stations, highs = len(rules.mates), empty_master(rules)
    for option, value in ("solver", "ipm"), ("run_crossover", "off"):
        highs.setOptionValue(option, value)
    batch = LOOPS_A_STATION * stations
    active = entering = np.argsort(-guess.values(loops), kind="stable")[:batch]
    while True:
        add_loops(highs, loops.take(entering), FEWEST, stations)
        highs.setOptionValue("time_limit", highs.getRunTime() + meter.run.remaining)
        highs.run()
        meter.spend(loops.routes.size + 300 * stations * len(active))
        found = np.clip(np.nan_to_num(highs.getSolution().row_dual), -1e4, 1e4)
        singleton = min(0.0, found[-1])
        duals = Duals(found[:-1], singleton, found[:-1].sum() + singleton * rules.singletons)
        values = duals.values(loops)
        entering = np.setdiff1d(np.flatnonzero(values > 1 + 1e-4), active)
        if not len(entering):
            return duals
        entering = entering[np.argsort(-values[entering], kind="stable")[:batch]]
        active = np.concatenate([active, entering])
