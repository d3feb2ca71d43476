"""Several replications of one design, each after a warm-up."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.errors import InputError
from tandem_mip.simulation.replication import MOST_LOADS, Replication, Tally, poisson_releases
from tandem_mip.simulation.state import Records
from tandem_mip.simulation.system import System

WARM_UP_SHARE = 0.1
# Beyond this, a float no longer tells the moments of a run apart.
MOST_HOURS, MOST_REPLICATIONS = 1e7, 10_000
WINDOWS, BATCHES = 200, 10
REPLAY_MINUTES, LOG_LINES = 60.0, 40_000

# Is told the share of the work that is done.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Protocol:
    """Each replication is measured for `duration` hours, after a warm-up a tenth as long."""

    duration: float
    replications: int
    seed: int

    def __post_init__(self) -> None:
        _check("The duration", self.duration, "a number of hours", 1e-3, MOST_HOURS)
        _check("The number of replications", self.replications, "whole", 1, MOST_REPLICATIONS)
        _check("The seed", self.seed, "whole", 0, 2**63)

    @property
    def warm_up(self) -> float:
        return WARM_UP_SHARE * self.duration


def _check(what: str, value: Any, kind: str, low: float, high: float) -> None:
    types = (int, np.integer) if kind == "whole" else (int, float, np.integer, np.floating)
    if isinstance(value, bool) or not isinstance(value, types) or not low <= value <= high:
        raise InputError(f"{what} must be {kind}, from {low:g} to {high:g}, not {value!r}.")


class Replay(NamedTuple):
    """The log from a little before `start`, and the state in which it begins."""

    start: float
    end: float
    log: Records
    positions: Ints
    queues: Ints


@dataclass
class Observations:
    """`samples` are independent: whole replications or, if there is one, batches of it.

    `windows` and `replay` are of the first replication, and the rest are sums over all.
    `backlogs` has the loads in the plant as each measurement began and as it ended.
    """

    lengths: Floats
    longest: Ints
    lead_classes: Ints
    pair_leads: Floats
    pair_counts: Ints
    samples: list[Tally]
    backlogs: list[tuple[int, int]]
    windows: list[Tally]
    replay: Replay


def observe(system: System, protocol: Protocol, progress: Progress) -> Observations:
    """On Ctrl-C, the replications that have ended are kept."""
    seen: Observations | None = None
    try:
        for index in range(protocol.replications):
            seen = _added(seen, _replicate(system, protocol, index, progress))
    except KeyboardInterrupt:
        if seen is None:
            raise
    assert seen is not None
    if len(seen.samples) == 1:
        marks = seen.windows[:: WINDOWS // BATCHES]
        seen.samples = [later.since(earlier) for earlier, later in pairwise(marks)]
    return seen


def _added(seen: Observations | None, new: Observations) -> Observations:
    if seen is None:
        return new
    return Observations(
        seen.lengths + new.lengths,
        np.maximum(seen.longest, new.longest),
        seen.lead_classes + new.lead_classes,
        seen.pair_leads + new.pair_leads,
        seen.pair_counts + new.pair_counts,
        seen.samples + new.samples,
        seen.backlogs + new.backlogs,
        seen.windows,
        seen.replay,
    )


def _replicate(system: System, protocol: Protocol, index: int, progress: Progress) -> Observations:
    start, end = 60 * protocol.warm_up, 60 * (protocol.warm_up + protocol.duration)
    run = Replication(
        system.fleet,
        system.moves,
        poisson_releases(system.moves.rates, np.random.default_rng([protocol.seed, index])),
        0 if index else LOG_LINES,
        lambda minutes: progress((index + minutes / end) / protocol.replications),
    )
    state, counts = run.state, run.state.counts[0]
    # The log opens early, to catch the trips that are under way as the replay starts.
    run.run_until(max(0.0, start - REPLAY_MINUTES / 4))
    positions, queues = state.vehicles["at"].copy(), state.waiting["length"].copy()
    counts["log_room"] = len(state.log)
    run.run_until(start)
    for warm_up_figures in (state.lead_classes, state.pair_leads, state.pair_counts):
        warm_up_figures[:] = 0
    state.waiting["longest"] = state.waiting["length"]
    lengths, backlog, windows = run.queue_lengths(), int(counts["present"]), [run.tally()]
    closing = min(end, start + REPLAY_MINUTES)
    for mark in np.linspace(start, end, 2 if index else WINDOWS + 1)[1:]:
        if run.now < closing <= mark:
            run.run_until(closing)
            counts["log_room"] = 0
        run.run_until(mark)
        windows.append(run.tally())
    if counts["refused"]:
        raise InputError(
            f"Over {MOST_LOADS:,} loads were in the plant at once, which is the limit. "
            "Flows are read as loads an hour: give --period HOURS or --load-size K."
        )
    log = state.log[: counts["logged"]].copy()
    if 0 < len(log) == len(state.log):
        closing = max(start, float(log["start"][-1]))
    return Observations(
        run.queue_lengths() - lengths,
        state.waiting["longest"].copy(),
        state.lead_classes,
        state.pair_leads,
        state.pair_counts,
        [windows[-1].since(windows[0])],
        [(backlog, int(counts["present"]))],
        windows,
        Replay(start, closing, log, positions, queues),
    )
