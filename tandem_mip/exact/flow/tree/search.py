"""The search tree of branch-and-price, taken best bound first."""

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.exact.flow.pricing.dolls import CALL_WORK, scan_order
from tandem_mip.exact.flow.resolution import Resolution
from tandem_mip.exact.flow.tree.closing import Hooks, close, close_by_station
from tandem_mip.exact.flow.tree.column_generation import ColumnGeneration
from tandem_mip.exact.flow.tree.nodes import Node
from tandem_mip.exact.flow.tree.pricer import Pricer
from tandem_mip.exact.flow.tree.regimes import Certificate, regimes
from tandem_mip.exact.meter import Meter
from tandem_mip.search_arrays.flow import FlowArrays

CERTIFICATES_CONSULTED = 40
# With fewer pairs linked than this, an LP that mixes loop sizes still prunes well.
SPARSE = 0.45
FIRST_TRY_WORK = 30_000
# With few loops the search by slack is quick, and is given long. With more, it goes by station, and
# branching on pairs does better once that has taken many times the work of the node's LP.
FEW_LOOPS = 9
PATIENCE_BY_SLACK, PATIENCE_BY_STATION = 1000, 100


@dataclass
class Task:
    """A node, and how far its work has come.

    `certificate` and `shared` come from column generation. `allowance` is how far above the
    certificate's bound the next attempt to close will look, and `budget` is its work.
    """

    node: Node
    bound: float
    duals: Floats
    certificates_seen: int = 0
    certificate: Certificate | None = None
    shared: Floats | None = None
    allowance: float = math.inf
    budget: float = 0.0


class Tree:
    def __init__(self, arrays: FlowArrays, meter: Meter) -> None:
        self._arrays, self._meter, self._run = arrays, meter, meter.run
        self._order = scan_order(arrays.weights, arrays.pairs[:, :2].ravel().tolist())
        self._pricer = Pricer(arrays, self._order, meter)
        self._resolution = Resolution(arrays)
        self._sparse = np.count_nonzero(arrays.weights) < SPARSE * arrays.weights.size
        # Sparse pricing is quick, and a node that mixes sizes then needs no branching on them.
        self._mixed = self._pricer.is_sparse and not arrays.has_spread
        many = arrays.problem.loops > FEW_LOOPS and not arrays.has_spread
        self._by_station = many or self._mixed
        if self._mixed and self._run.incumbent is not None:
            self._pricer.learn(self._run.incumbent.assignment[self._order])
        self._open: list[tuple[float, int, Task]] = []
        self._tickets = itertools.count(0, -1)  # Among equal bounds, the newest goes first.
        self._plant_roots()

    def grow(self) -> None:
        """Work until the proof is complete, reporting the bound at each step."""
        run = self._run
        while self._open:
            run.prove(min(self._open[0][0], run.objective))
            self._step(heapq.heappop(self._open)[2])
        run.prove(run.objective)
        run.statistics.setdefault("lp_bound", run.moment().bound)  # If the LPs alone proved it.

    def _plant_roots(self) -> None:
        problem, pairs = self._arrays.problem, self._arrays.pairs_in(self._order)
        least, most = problem.size_range
        degrees = self._pricer.weights.sum(axis=1)
        for regime in regimes(self._arrays, max(0.0, self._run.bound), self._run.objective):
            root = Node(regime, (), len(degrees), least, min(most, self._pricer.most), pairs)
            gain = max(0.0, self._arrays.gains[regime.counts > 0].max())
            # With each dual at half the station's flow, a reduced cost is minus half the cut.
            guesses = [
                gain * degrees * share for share in (0, 0.5 if self._sparse else 1 / problem.loops)
            ]
            regime.certificates += [
                self._pricer.quick_certificate(root, duals) for duals in guesses
            ]
            self._push(Task(root, regime.floor, guesses[-1]))

    def _cutoff(self, node: Node) -> float:
        return min(self._resolution.cutoff(self._run.objective), node.regime.ceiling)

    def _push(self, task: Task) -> None:
        """Keep a task, unless the certificates that it has not yet seen prune it."""
        certificates = task.node.regime.certificates
        unseen = certificates[
            max(task.certificates_seen, len(certificates) - CERTIFICATES_CONSULTED) :
        ]
        task.bound = max(task.bound, task.node.bound(unseen))
        task.certificates_seen = len(certificates)
        self._meter.spend(CALL_WORK + 20 * len(unseen))
        if task.bound <= self._cutoff(task.node):
            heapq.heappush(self._open, (task.bound, next(self._tickets), task))

    def _step(self, task: Task) -> None:
        node = task.node
        closable = node.is_sized or self._mixed
        if task.bound > self._cutoff(node):
            return
        if task.certificates_seen < len(node.regime.certificates):
            self._push(task)
        elif task.certificate is None and (closable or (self._sparse and node.sized)):
            self._price(task)
        elif task.certificate is not None and task.shared is not None and closable:
            self._close(task, task.certificate, task.shared)
        else:
            for child in node.by_next_size():
                self._push(Task(child, task.bound, task.duals))

    def _price(self, task: Task) -> None:
        node, before = task.node, self._meter.work
        # Only a certificate made without branching on pairs holds for the whole regime.
        general = len(node.pairs) == len(self._arrays.pairs)
        start = node.regime.certificates[-1].duals if general else task.duals
        generation = ColumnGeneration(self._pricer, node, start, self._cutoff(node))
        task.certificate = generation.run()
        task.duals, task.bound = (
            task.certificate.duals,
            max(task.bound, node.bound([task.certificate])),
        )
        task.shared = generation.shared()
        task.budget = FIRST_TRY_WORK + self._meter.work - before
        if general:
            node.regime.certificates.append(task.certificate)
        figures = self._run.statistics
        figures["nodes"] = figures.get("nodes", 0) + 1
        figures["variables"] = figures.get("variables", 0) + generation.columns
        figures["rows"] = len(task.duals) + len(node.groups)
        self._push(task)

    def _close(self, task: Task, certificate: Certificate, shared: Floats) -> None:
        """Try the whole gap at once. Failing that, widen step by step; failing that, branch."""
        node, before = task.node, self._meter.work
        base = node.bound([certificate])
        self._run.statistics.setdefault("lp_bound", self._run.bound)
        gap = self._cutoff(node) - base
        allowance = gap if task.allowance > 0.9 * gap else task.allowance
        hooks = Hooks(lambda: self._cutoff(node), self._offer)
        closer = close_by_station if self._by_station else close
        if closer(self._pricer, node, certificate, allowance, task.budget, hooks):
            if allowance == gap:
                return
            task.bound = max(task.bound, base + allowance)
            easy = self._meter.work - before < task.budget / (100 if self._by_station else 1000)
            task.allowance *= 2 if easy else 1.3
            self._push(task)
        elif task.allowance == math.inf:
            few = self._arrays.problem.loops <= FEW_LOOPS
            task.allowance = min(gap, abs(base) / 10 + gap / 100) / 8
            task.budget *= (
                PATIENCE_BY_STATION if self._by_station else PATIENCE_BY_SLACK if few else 1
            )
            self._push(task)
        else:
            for child in node.by_pair(shared):
                self._push(Task(child, task.bound, task.duals))

    def _offer(self, labels: Ints, fleet: list[int]) -> None:
        self._run.propose(self._arrays.design(labels[np.argsort(self._order)], fleet))
