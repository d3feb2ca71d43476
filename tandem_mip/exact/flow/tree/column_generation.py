"""Column generation: the search for duals that give a node its best bound."""

import math

from tandem_mip.base.array_types import Floats
from tandem_mip.exact.flow.pricing.query import Query
from tandem_mip.exact.flow.tree.master import Master
from tandem_mip.exact.flow.tree.nodes import Node
from tandem_mip.exact.flow.tree.pricer import Loops, Pricer
from tandem_mip.exact.flow.tree.regimes import Certificate

MOST_ROUNDS = 300
ROUNDS_A_STATION = 5
# The share of a node's gap that is not worth another round.
CLOSE_ENOUGH = 0.02
# Below this much work, exact pricing is no dearer than swap search.
CHEAP_SCAN = 3000
SWAP_STARTS = 6
LP_WORK_PER_STATION = 200


class ColumnGeneration:
    """A trust-region method: the LP suggests duals near the best so far, and swap search tries
    to refute them. Only the duals that survive are put to exact pricing."""

    def __init__(self, pricer: Pricer, node: Node, duals: Floats, cutoff: float) -> None:
        self._pricer, self._node, self._centre, self._cutoff = pricer, node, duals, cutoff
        # With a total gain below this, no design of the node beats the cutoff.
        self._target = node.regime.constant - cutoff
        self._wide_gap = max(min(cutoff, pricer.arrays.problem.total_flow) / 100, 1e-290)
        self._radius = 5 * self._wide_gap / pricer.count
        self._master = Master([group.loops for group in node.groups], duals, self._radius)
        self._kinds = [
            (index, size) for index, each in enumerate(node.groups) for size in each.sizes
        ]
        self._rounds, self._most_rounds = 0, max(MOST_ROUNDS, ROUNDS_A_STATION * pricer.count)

    def run(self) -> Certificate:
        """The certificate of the best duals, as soon as it prunes the node or stops improving."""
        pricer, master = self._pricer, self._master
        for index, size in self._kinds:
            share = 2 * pricer.count // len(self._node.groups[index].sizes)
            self._add(index, pricer.recall(self._query(index, size, self._centre), share + 1))
        self._guess(self._centre)
        while True:
            self._descend()
            expected = master.estimate(self._centre)
            certificate = self._verify()
            confirmed = master.estimate(self._centre) <= expected + self._tolerance(expected)
            if (
                confirmed
                or self._node.bound([certificate]) > self._cutoff
                or self._rounds > self._most_rounds
            ):
                return certificate
            self._rounds += 1

    @property
    def columns(self) -> int:
        return len(self._master.gains)

    def shared(self) -> Floats:
        """How much of a loop each two stations share in the LP's last solution."""
        members = self._master.members
        shares: Floats = (members.T * self._master.usage()) @ members
        return shares

    def _tolerance(self, estimate: float) -> float:
        gap = min(estimate - self._target, self._wide_gap)
        return max(CLOSE_ENOUGH * gap, self._pricer.noise(self._centre))

    def _descend(self) -> None:
        master = self._master
        while (
            here := master.estimate(self._centre)
        ) >= self._target and self._rounds < self._most_rounds:
            self._rounds += 1
            self._pricer.meter.spend(LP_WORK_PER_STATION * self._pricer.count)
            trial = master.solve(self._centre, self._radius)
            promised = here - master.estimate(trial)
            if promised <= self._tolerance(here):
                return
            self._guess(trial)
            achieved = master.estimate(self._centre) - master.estimate(trial)
            if achieved > 0.05 * promised:
                self._centre = trial
            self._radius *= 2 if achieved > 0.6 * promised else 0.8 if achieved < 0 else 1

    def _guess(self, duals: Floats) -> None:
        floors = self._master.best_reduced_costs(duals) - self._radius
        for index, size in self._kinds:
            group = self._node.groups[index]
            if self._pricer.costs.get((group.vehicle, size), math.inf) <= CHEAP_SCAN:
                self._price(index, size, duals, floors[index], 2 * CHEAP_SCAN)
            else:
                starts = max(1, SWAP_STARTS // len(group.sizes))
                self._add(index, self._pricer.guess(self._query(index, size, duals), starts))

    def _verify(self) -> Certificate:
        """Price exactly at the centre. If the node looks prunable, scan no deeper than it needs."""
        duals, loops = self._centre, self._pricer.arrays.problem.loops
        certificate, noise = (
            self._pricer.quick_certificate(self._node, duals),
            self._pricer.noise(duals),
        )
        spare = self._target - self._master.estimate(duals) - 2 * loops * noise
        margin = 0.99 * spare / loops if 0 < spare < math.inf else 0.0
        floors = self._master.best_reduced_costs(duals) + margin + noise / 4
        for index, size in self._kinds:
            kind = self._node.groups[index].vehicle, size
            if certificate.reduced_costs[kind] > floors[index]:
                certificate.reduced_costs[kind] = self._price(
                    index, size, duals, floors[index], math.inf
                )
        return certificate

    def _price(self, index: int, size: int, duals: Floats, floor: float, budget: float) -> float:
        pricer, before = self._pricer, self._pricer.meter.work
        bound, loops = pricer.best(self._query(index, size, duals), floor, budget)
        pricer.costs[self._node.groups[index].vehicle, size] = pricer.meter.work - before
        self._add(index, loops)
        return bound

    def _query(self, index: int, size: int, duals: Floats) -> Query:
        return self._pricer.query(self._node, self._node.groups[index].vehicle, size, duals)

    def _add(self, index: int, loops: Loops) -> None:
        gain = self._pricer.arrays.gains[self._node.groups[index].vehicle]
        self._master.add(index, loops.members, gain * loops.flows)
