"""All that changes during a run, as arrays for the kernel. Times are minutes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.simulation.system import Fleet, Moves

Records = NDArray[Any]
NOBODY = -1
# What a vehicle does next: choose a stop, drop what is due there, or fill up.
CHOOSING, DROPPING, FILLING = range(3)
# A line of the log: a vehicle's travel or handling, a ride on a link, or a queue's new length.
DRIVE, RIDE, QUEUE = range(3)
# Lead times are counted in classes 0.3% wide, so that memory does not grow with the run.
CLASSES_AN_OCTAVE, LOWEST_OCTAVE, OCTAVES = 256, -24, 64
LONGEST_COUNTED_QUEUE = 1023


def _fields(floats: str, integers: str) -> np.dtype[Any]:
    names = [(name, np.float64) for name in floats.split()]
    return np.dtype(names + [(name, np.int64) for name in integers.split()], align=True)


# `since` is when it joined its queue, and `behind` the next load in that queue.
_LOAD = _fields("released since", "pair move behind")
# `area` is the length summed over time up to `changed`. `passes` counts empty circling past it.
_QUEUE = _fields("changed area", "head tail length longest passes")
# `loaded` and `empty` count minutes up to `until`, where its present doing ends.
_VEHICLE = _fields("until loaded empty", "at carried waiting phase dropping parked is_loaded")
# The subject is a load at the end of a link, or the complement of a vehicle's number.
_EVENT = _fields("time", "subject")
_LINE = _fields("start end", "kind origin target loads")
# `spare` heads the list of slots that are free again, and `unused` is the first never taken.
_COUNTS = _fields(
    "area changed", "next_release events spare unused present refused logged log_room"
)


class State(NamedTuple):
    """`waiting` has each stop's queue, and `due` the loads on board that are bound for it.

    `calendar` is a binary heap. `lengths` has the minutes that each queue had each length.
    """

    counts: Records
    calendar: Records
    loads: Records
    waiting: Records
    due: Records
    vehicles: Records
    log: Records
    lengths: Floats
    lead_classes: Ints
    pair_leads: Floats
    pair_counts: Ints


def new_state(fleet: Fleet, moves: Moves, most_loads: int, log_lines: int = 0) -> State:
    """An empty plant, with each vehicle at its first stop. Unused slots take no memory."""
    stops, pairs = len(fleet.loops), len(moves.rates)
    state = State(
        np.zeros(1, _COUNTS),
        np.empty(most_loads + len(fleet.laps), _EVENT),
        np.empty(most_loads, _LOAD),
        np.zeros(stops, _QUEUE),
        np.zeros(stops, _QUEUE),
        np.zeros(len(fleet.laps), _VEHICLE),
        np.empty(log_lines, _LINE),
        np.zeros((stops, LONGEST_COUNTED_QUEUE + 1)),
        np.zeros(CLASSES_AN_OCTAVE * OCTAVES, np.int64),
        np.zeros(pairs),
        np.zeros(pairs, np.int64),
    )
    state.counts["spare"] = state.vehicles["dropping"] = NOBODY
    state.vehicles["at"], state.vehicles["parked"] = fleet.firsts[:-1], True
    return state
