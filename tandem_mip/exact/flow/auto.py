"""`auto` for `flow` and `multiload`: two bounds, raced by a pruned placement and by `ils`.

Branch-and-price and the semidefinite bound share one thread. Their rivals work on a second in turns
of fixed work, and hand over what they found only when the bounds have done as much. So the design
does not depend on timing or on the number of threads.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING

from tandem_mip.engine.run import Run
from tandem_mip.exact.flow.placement import MOST_FLEETS, Placement
from tandem_mip.exact.flow.pricing.dolls import tied_order
from tandem_mip.exact.flow.pricing.query import suits_sparse_scan
from tandem_mip.exact.flow.resolution import Resolution
from tandem_mip.exact.flow.simple_bounds import simple_bound
from tandem_mip.exact.flow.tree import regimes
from tandem_mip.exact.meter import Meter, StoppedError
from tandem_mip.heuristics import ils
from tandem_mip.heuristics.warm_start import short_ils, wants_warm_start
from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.design import Design
from tandem_mip.search_arrays.flow import FlowArrays, flow_arrays

if TYPE_CHECKING:
    from tandem_mip.exact.flow.semidefinite.ascent import Ascent

NODES_BEFORE_ILS, NODES_BEFORE_TREE = 40_000, 120_000
# With this few partners a station, the placement often finishes before the tree has a bound.
FEW_PARTNERS, NODES_WITH_FEW_PARTNERS = 4, 600_000
# Less than a usual warm start, as `ils` goes on beside the tree.
ILS_EFFORT = 0.015
# Exact pricing is out of reach above this many stations, and the master LP above the second.
MOST_STATIONS, MOST_SPARSE_STATIONS = 150, 260
# With fewer stations the tree soon has the better bound, so it starts alone and gets more time.
MANY_STATIONS, WORK_BEFORE_SEMIDEFINITE = 110, 4_000_000
# The tree's work for each unit of the semidefinite bound's, while that rises quickly or slowly.
QUICK_RISE, QUICK_WAIT = 0.02, 0.3
SLOW_WAIT_WITH_FEW, SLOW_WAIT_WITH_MANY = 25.0, 2.0
# With few stations and a gap this narrow, a proof may be near, and must not be held up.
NARROW_GAP, WAIT_NEAR_A_PROOF = 0.08, 15.0
FIRST_TURN, LONGEST_TURN = 300_000, 2_000_000


def search(problem: BalancedProblem, run: Run) -> None:
    arrays = flow_arrays(problem)
    run.prove(simple_bound(arrays))
    if run.bound == math.inf:
        return
    count = len(problem.stations)
    sparse = suits_sparse_scan(arrays.weights, problem.loops)
    reach = MOST_SPARSE_STATIONS if sparse else MOST_STATIONS
    if count > reach or regimes.count_fleets(arrays) > regimes.MOST_FLEETS:
        _without_tree(arrays, run)
        return
    rivals, unstarted = Rivals(arrays, run), wants_warm_start(run)
    with suppress(StoppedError):
        # Small problems and many sparse ones end here, before anything else has been loaded.
        rivals.hand_over(rivals.place(run.objective, NODES_BEFORE_ILS))
        if unstarted:
            short_ils(problem, run, ILS_EFFORT)
        few = (arrays.weights > 0).sum(axis=1).mean() <= FEW_PARTNERS
        nodes = NODES_WITH_FEW_PARTNERS if few else NODES_BEFORE_TREE
        rivals.hand_over(rivals.place(run.objective, nodes))
        rivals.race()


def _ascent(arrays: FlowArrays, run: Run) -> "Ascent | None":
    from tandem_mip.exact.flow.semidefinite.ascent import Ascent

    return Ascent(arrays, run) if arrays.problem.loops > 1 and arrays.weights.any() else None


def _without_tree(arrays: FlowArrays, run: Run) -> None:
    """The semidefinite bound beside `ils`. It proposes nothing, so they need not take turns."""

    def climb() -> None:
        ascent = _ascent(arrays, run)
        while ascent is not None and ascent.rise:
            ascent.advance()

    if run.settings.threads == 1:
        with run.limited(run.remaining / 2):
            climb()
        ils.search(arrays.problem, run)
        return
    with ThreadPoolExecutor(1) as pool:
        climbing = pool.submit(climb)
        ils.search(arrays.problem, run)
        climbing.result()


class SharedTime:
    """Gives the semidefinite bound its turns: most of the time while it rises, then ever less."""

    def __init__(self, arrays: FlowArrays, run: Run) -> None:
        self._start = cache(partial(_ascent, arrays, run))
        self._run, many = run, len(arrays.weights) >= MANY_STATIONS
        self._narrow_wait = QUICK_WAIT if many else WAIT_NEAR_A_PROOF
        self._due = 0 if many else WORK_BEFORE_SEMIDEFINITE
        self._slow_wait = SLOW_WAIT_WITH_MANY if many else SLOW_WAIT_WITH_FEW
        self._wait, self.work = QUICK_WAIT, 0

    def take_turn(self, tree_work: int) -> None:
        if tree_work >= self._due and (ascent := self._start()) is not None:
            ascent.advance()
            slow = self._slow_wait if ascent.rise else 4 * max(self._slow_wait, self._wait)
            is_narrow = self._run.bound > (1 - NARROW_GAP) * self._run.objective
            quick = self._narrow_wait if is_narrow else QUICK_WAIT
            self._wait = quick if ascent.rise > QUICK_RISE else slow
            self._due = tree_work + int(self._wait * (ascent.work - self.work))
            self.work = ascent.work


class Rivals:
    def __init__(self, arrays: FlowArrays, run: Run) -> None:
        self._arrays, self._run = arrays, run
        self._resolution = Resolution(arrays)
        self._placement = None
        if len(arrays.gains) ** arrays.problem.loops <= MOST_FLEETS:
            order = tied_order(arrays.weights, arrays.pairs[:, :2].ravel().tolist())
            self._placement = Placement(arrays, order, prune=True)

    def place(self, objective: float, nodes: int) -> list[Design]:
        """Advance the placement, and return the best design that it found below `objective`."""
        placement, found = self._placement, []
        stop = nodes + (placement.nodes if placement else 0)
        while placement and not placement.finished and placement.nodes < stop:
            cutoff = self._resolution.cutoff(objective)
            design = placement.advance(cutoff, stop - placement.nodes, self._run.halt)
            if design is None:
                break
            if (score := self._arrays.problem.score(design)).feasible:
                objective, found = score.objective, [design]
        return found

    def hand_over(self, designs: list[Design]) -> None:
        """Propose the designs, and end the whole search if that completes a proof."""
        run = self._run
        for design in designs:
            run.propose(design)
        done = self._placement is not None and self._placement.finished
        if done or run.bound > self._resolution.cutoff(run.objective):
            run.prove(run.objective)
            raise StoppedError

    def race(self) -> None:
        from tandem_mip.exact.flow.tree.search import Tree
        from tandem_mip.heuristics.flow.ils.search import Walk

        run, problem = self._run, self._arrays.problem
        walk = Walk(self._arrays, run.rng.spawn(1)[0], run.halt)
        rounds = walk.rounds(run.incumbent)
        # In units of the meter, a tabu step and a placement node cost about this much.
        cells = len(problem.stations) * problem.loops
        step_work, node_work = 40 + cells // 4, 1 + cells // 150

        steps_due = 0

        def turn(objective: float, work: int) -> list[Design]:
            nonlocal steps_due
            found, steps_due = [], steps_due + work // (2 * step_work)
            while walk.steps < steps_due and not run.halt[0]:
                found += [design] if (design := next(rounds)) else []
            return found + self.place(objective, work // (4 * node_work))

        pending: Callable[[], list[Design]] = list
        due, shared = FIRST_TURN, SharedTime(self._arrays, run)

        def on_work(work: int) -> None:
            nonlocal pending, due
            shared.take_turn(work)
            work += shared.work
            if work >= due:
                found, pending = pending(), list
                self.hand_over(found)
                length = min(work // 2, LONGEST_TURN)
                job, due = partial(turn, run.objective, length), work + length
                pending = job if run.settings.threads == 1 else pool.submit(job).result

        with ThreadPoolExecutor(1) as pool:
            try:
                Tree(self._arrays, Meter(run, on_work)).grow()
            except StoppedError:
                self.hand_over(pending())
            finally:
                with run.limited(0):  # Halts a turn that is no longer needed.
                    pool.shutdown()
