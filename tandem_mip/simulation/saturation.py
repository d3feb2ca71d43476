"""The most that a loop's vehicle can carry, in the mix of moves that its loads need."""

import math
from collections.abc import Iterator

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.simulation.events import Releases
from tandem_mip.simulation.replication import Replication, poisson_releases
from tandem_mip.simulation.system import Fleet, Moves, move_rates

# The backlog must be ample for every stop, and the run far longer than the backlog.
BACKLOG, BACKLOG_A_STOP, MOST_BACKLOG = 1000, 40, 10_000
WARM_UP_BACKLOGS, BACKLOGS = 10, 100


def saturation(fleet: Fleet, moves: Moves, loop: int, capacity: int) -> float:
    """The factor on demand at which this loop's queues begin to grow without end.

    Full queues at every stop would mislead: the vehicle would serve the near ones alone. So loads
    are offered in their true mix, faster than it can carry them, and each is admitted with a chance
    that falls as the backlog grows. What is admitted is a Poisson stream at the rate that the
    vehicle just keeps up with, and the backlog gathers at the stops that it serves last.
    """
    own = _moves_in(fleet, moves, loop)
    stops = slice(*fleet.firsts[loop : loop + 2])
    backlog = min(BACKLOG + BACKLOG_A_STOP * len(fleet.loops[stops]), MOST_BACKLOG)
    room, demand = min(capacity, backlog), float(own.rates.sum())
    # A full vehicle shares its travel among its loads, but not its handling.
    work = float(own.rates @ (2 * fleet.handling + fleet.travel[own.starts, own.ends] / room))
    if work == 0:
        return math.inf
    # Beyond a backlog for each trip across the loop, this could not measure anyway.
    least_minutes = max(work / demand, float(fleet.travel[stops, stops].max()) / backlog)
    offered = own.rates / demand * (2 * 60 / least_minutes)
    alone = fleet._replace(capacities=np.full_like(fleet.capacities, room))
    run = Replication(alone, own, _thinned(offered, 2 * backlog))
    _deliver(run, WARM_UP_BACKLOGS * backlog, 60 * backlog / offered.sum())
    before = run.tally()
    _deliver(run, (WARM_UP_BACKLOGS + BACKLOGS) * backlog, run.now / 2)
    measured = run.tally().since(before)
    return float(60 * measured.delivered / measured.minutes / demand)


def _moves_in(fleet: Fleet, moves: Moves, loop: int) -> Moves:
    """One loop's moves, each as a whole journey."""
    own = fleet.loops[moves.starts] == loop
    stops = len(fleet.loops)
    keys, which = np.unique(moves.starts[own] * stops + moves.ends[own], return_inverse=True)
    rates = np.bincount(which, move_rates(moves)[own]).astype(np.float64)
    firsts = np.arange(len(keys) + 1, dtype=np.int64)
    return Moves(firsts, keys // stops, keys % stops, np.zeros(len(keys)), rates)


def _thinned(rates: Floats, most: int) -> Iterator[Releases]:
    # The seed is fixed, so that a design is stable or not whatever the seed of its replications.
    rng = np.random.default_rng(0)
    for releases in poisson_releases(rates, rng):
        yield releases._replace(limits=rng.integers(1, most + 1, len(releases.times)))


def _deliver(run: Replication, loads: int, step: float) -> None:
    while run.state.pair_counts.sum() < loads:
        run.run_until(run.now + step)
