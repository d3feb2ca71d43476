"""A design as the simulation sees it: stops, vehicles, and the moves that each load needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.problems.design import Design
from tandem_mip.problems.plant import Problem


class Moves(NamedTuple):
    """Every pair's moves in their order. Pair p has those from `firsts[p]` to `firsts[p + 1]`.

    A move runs between two stops of one loop, and the link after it takes `links` minutes.
    `rates` holds each pair's loads an hour.
    """

    firsts: Ints
    starts: Ints
    ends: Ints
    links: Floats
    rates: Floats


class Fleet(NamedTuple):
    """The vehicles and their stops. Loop j has those from `firsts[j]` to `firsts[j + 1]`.

    `travel` holds the minutes between any two stops. A vehicle with a positive `laps` circles its
    stops in their order while it is empty, in that many minutes.
    """

    firsts: Ints
    loops: Ints
    travel: Floats
    capacities: Ints
    laps: Floats
    handling: float


@dataclass(frozen=True)
class System:
    """`problem` has the formula for workloads. `pairs` are the stations with flow, in row order.

    Each stop has a name in `stops`, and its station or node in `places`.
    """

    problem: Problem
    design: Design
    fleet: Fleet
    moves: Moves
    pairs: Ints
    stops: Sequence[str]
    places: Sequence[str]
    notes: Sequence[str] = ()

    @property
    def formula(self) -> Sequence[dict[str, Any]]:
        return self.problem.score(self.design).loops


def move_rates(moves: Moves) -> Floats:
    return np.repeat(moves.rates, np.diff(moves.firsts))


def fleet_of(loops: Ints, count: int, travel: Floats, handling: float) -> Fleet:
    """So many single-load vehicles that wait where they are. `loops` has each stop's, ascending."""
    firsts = np.searchsorted(loops, np.arange(count + 1)).astype(np.int64)
    return Fleet(firsts, loops, travel, np.ones(count, np.int64), np.zeros(count), float(handling))


def moves_of(rates: Floats, pairs: Ints, starts: Ints, ends: Ints, travel: Floats) -> Moves:
    """`pairs` has each move's, ascending. A link takes as long as a vehicle would."""
    firsts = np.searchsorted(pairs, np.arange(len(rates) + 1)).astype(np.int64)
    links = travel[ends, np.roll(starts, -1)]
    links[firsts[1:] - 1] = 0
    return Moves(firsts, starts, ends, links, rates)
