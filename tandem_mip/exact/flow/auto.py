"""`auto` for `flow` and `multiload`: branch-and-price, raced by a pruned placement and by `ils`.

The rivals work on a second thread in turns of fixed work, and hand over what they found only when
the tree has done as much. So the design does not depend on timing or on the number of threads.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from tandem_mip.engine.run import Run
from tandem_mip.exact.flow.placement import MOST_FLEETS, Placement
from tandem_mip.exact.flow.pricing.dolls import tied_order
from tandem_mip.exact.flow.resolution import Resolution
from tandem_mip.exact.flow.simple_bounds import simple_bound
from tandem_mip.exact.flow.tree import regimes
from tandem_mip.exact.meter import Meter, StoppedError
from tandem_mip.heuristics import ils
from tandem_mip.heuristics.warm_start import short_ils, wants_warm_start
from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.design import Design
from tandem_mip.search_arrays.flow import FlowArrays, flow_arrays

NODES_BEFORE_ILS, NODES_BEFORE_TREE = 40_000, 120_000
# With this few partners a station, the placement often finishes before the tree has a bound.
FEW_PARTNERS, NODES_WITH_FEW_PARTNERS = 4, 600_000
# Less than a usual warm start, as `ils` goes on beside the tree.
ILS_EFFORT = 0.015
MOST_STATIONS = 150
FIRST_TURN, LONGEST_TURN = 300_000, 2_000_000


def search(problem: BalancedProblem, run: Run) -> None:
    arrays = flow_arrays(problem)
    run.prove(simple_bound(arrays))
    if run.bound == math.inf:
        return
    if len(problem.stations) > MOST_STATIONS or regimes.count_fleets(arrays) > regimes.MOST_FLEETS:
        ils.search(problem, run)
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

        def turn(objective: float, work: int) -> list[Design]:
            found, stop = [], walk.steps + work // (2 * step_work)
            while walk.steps < stop and not run.halt[0]:
                found += [design] if (design := next(rounds)) else []
            return found + self.place(objective, work // (4 * node_work))

        pending: Callable[[], list[Design]] = list
        due = FIRST_TURN

        def on_work(work: int) -> None:
            nonlocal pending, due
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
