"""The master LP: cover each station once, with the right number of loops from each group.

It only suggests duals. No bound is read from it, so its tolerances cannot spoil a proof.
"""

import highspy
import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.exact.flow.lp import add_columns

PRIMAL_SIMPLEX = 4
LARGEST_COST = 1e6


class Master:
    """Two slack columns for each station keep the duals in a box, which steadies them.

    Costs are measured from the `origin` duals and each group's best reduced cost there, in units
    of `scale`, so that HiGHS sees numbers near 1 whatever the flows are.
    """

    def __init__(self, counts: list[int], origin: Floats, scale: float) -> None:
        stations = len(origin)
        self._counts, self._origin, self._scale = np.array(counts), origin, scale
        self._offsets = np.full(len(counts), np.nan)
        self._known: set[tuple[int, bytes]] = set()
        self._room = self.members = np.zeros((0, stations))
        self.gains = np.zeros(0)
        self.groups = np.zeros(0, dtype=np.int64)
        self._solved = 0
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        self._highs.setOptionValue("simplex_iteration_limit", 5000)
        sides = np.concatenate([np.ones(stations), counts])
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(len(sides), sides, sides, 0, none, none, np.zeros(0))
        slacks = np.eye(stations, len(sides))
        add_columns(self._highs, np.zeros(2 * stations), np.vstack([slacks, -slacks]))

    def add(self, group: int, members: Floats, gains: Floats) -> None:
        keys = [(group, row.tobytes()) for row in members.astype(np.bool_)]
        fresh = list({key: row for row, key in enumerate(keys) if key not in self._known}.values())
        self._known.update(keys)
        if fresh:
            held, count = len(self.members), len(self.members) + len(fresh)
            if count > len(self._room):  # Copying all at each addition would take most of the time.
                self._room = np.resize(self._room, (2 * count, members.shape[1]))
            self._room[held:count] = members[fresh]
            self.members = self._room[:count]
            self.gains = np.concatenate([self.gains, gains[fresh]])
            self.groups = np.concatenate([self.groups, [group] * len(fresh)])

    def best_reduced_costs(self, duals: Floats) -> Floats:
        """Each group's best reduced cost among the known loops."""
        best = np.full(len(self._counts), -np.inf)
        np.maximum.at(best, self.groups, self.gains - self.members @ duals)
        return best

    def estimate(self, duals: Floats) -> float:
        """The bound on the total gain that these duals would give, if no better loop existed."""
        return float(duals.sum() + self._counts @ self.best_reduced_costs(duals))

    def solve(self, centre: Floats, radius: float) -> Floats:
        """The duals within `radius` of `centre` with the least estimate."""
        self._flush()
        shift = (centre - self._origin) / self._scale
        costs = np.concatenate([-shift, shift]) + radius / self._scale
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return centre
        shifts = np.array(self._highs.getSolution().row_dual[: len(centre)])
        duals: Floats = self._origin - self._scale * shifts
        return duals

    def usage(self) -> Floats:
        """How much of each loop the last solution took."""
        taken = self._highs.getSolution().col_value[2 * len(self._origin) :]
        return np.concatenate([taken, np.zeros(len(self.gains) - len(taken))])

    def _flush(self) -> None:
        if not self._solved:
            self._offsets = self.best_reduced_costs(self._origin)
        members, groups = self.members[self._solved :], self.groups[self._solved :]
        reduced_costs = self.gains[self._solved :] - members @ self._origin - self._offsets[groups]
        costs = np.clip(-reduced_costs / self._scale, -LARGEST_COST, LARGEST_COST)
        add_columns(self._highs, costs, np.hstack([members, np.eye(len(self._counts))[groups]]))
        self._solved = len(self.gains)
