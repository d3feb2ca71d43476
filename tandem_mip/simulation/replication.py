"""One run from an empty plant, and the figures that are read off it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.simulation.events import Releases, advance
from tandem_mip.simulation.state import LONGEST_COUNTED_QUEUE, new_state
from tandem_mip.simulation.system import Fleet, Moves

MOST_LOADS = 2**20
RELEASES_AT_ONCE = 2**14


def poisson_releases(rates: Floats, rng: np.random.Generator) -> Iterator[Releases]:
    """All pairs' streams as one. They depend on the hourly rates and the generator alone."""
    total, now = float(rates.sum()), 0.0
    limits = np.full(RELEASES_AT_ONCE, MOST_LOADS, np.int64)
    while True:
        times = now + np.cumsum(rng.exponential(60 / total, RELEASES_AT_ONCE))
        counts = rng.multinomial(RELEASES_AT_ONCE, rates / total)
        pairs = np.repeat(np.arange(len(rates), dtype=np.int64), counts)
        rng.shuffle(pairs)
        yield Releases(times, pairs, limits)
        now = float(times[-1])


class Tally(NamedTuple):
    """Sums over some `minutes`. `present` and `queued` are loads times minutes."""

    minutes: float
    delivered: float
    lead: float
    present: float
    loaded: Floats
    empty: Floats
    queued: Floats
    passes: Ints

    def since(self, earlier: "Tally") -> "Tally":
        return Tally(*(np.subtract(new, old) for new, old in zip(self, earlier, strict=True)))  # type: ignore[call-overload]


class Replication:
    """`report` is told the minutes reached, many times a second."""

    def __init__(
        self,
        fleet: Fleet,
        moves: Moves,
        releases: Iterator[Releases],
        log_lines: int = 0,
        report: Callable[[float], None] = lambda minutes: None,
    ) -> None:
        self.state = new_state(fleet, moves, MOST_LOADS, log_lines)
        self.now = 0.0
        self._fleet, self._moves, self._report = fleet, moves, report
        self._releases, self._next = releases, next(releases)

    def run_until(self, minutes: float) -> None:
        while not advance(self._fleet, self._moves, self.state, self._next, float(minutes)):
            self._report(float(self._next.times[-1]))
            self._next = next(self._releases)
            self.state.counts["next_release"] = 0
        self.now = minutes

    def tally(self) -> Tally:
        """Everything up to now. The kernel counts a trip whole as it starts, so that is cut off."""
        state, now = self.state, self.now
        counts, vehicles, queues = state.counts[0], state.vehicles, state.waiting
        ahead = np.maximum(vehicles["until"] - now, 0)
        return Tally(
            now,
            float(state.pair_counts.sum()),
            float(state.pair_leads.sum()),
            float(counts["area"] + counts["present"] * (now - counts["changed"])),
            vehicles["loaded"] - ahead * vehicles["is_loaded"],
            vehicles["empty"] - ahead * (1 - vehicles["is_loaded"]),
            queues["area"] + queues["length"] * (now - queues["changed"]),
            queues["passes"].copy(),
        )

    def queue_lengths(self) -> Floats:
        """The minutes up to now that each stop's queue has had each length."""
        lengths, queues = self.state.lengths.copy(), self.state.waiting
        present = np.minimum(queues["length"], LONGEST_COUNTED_QUEUE)
        lengths[np.arange(len(lengths)), present] += self.now - queues["changed"]
        return lengths
