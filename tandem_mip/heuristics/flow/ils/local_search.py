"""The local search of `ils`: a tabu search over moves and swaps, with penalties on broken rules.

It works on blocks, which are single stations or stations that must stay together. A step costs
time in proportion to blocks times loops, since each block's flow to each loop is kept up to date.
"""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inlined, kernel
from tandem_mip.heuristics.flow.capability import spread_excess
from tandem_mip.search_arrays.flow import Spread

BALANCE, COUNT, SPREAD = 0, 1, 2
PENALTY_STEP = 1.1


class Blocks(NamedTuple):
    """The plant. `clashes` counts the `apart` pairs between two blocks, and a station too many
    or too few in a loop counts as `size_weight` faults."""

    weights: Floats
    inner: Floats
    sizes: Ints
    clashes: Ints
    least: int
    most: int
    size_weight: int
    spread: Spread


class Fleet(NamedTuple):
    """What each loop's vehicle gains, allows and can serve. `caps` is by loop and block."""

    gains: Floats
    low: Floats
    high: Floats
    caps: Ints


class State(NamedTuple):
    """A design and its sums. `over[j, k]` counts the blocks in loop j that forbid a size of k."""

    labels: Ints
    links: Floats
    clashing: Ints
    over: Ints
    intra: Floats
    sizes: Ints
    conflicts: Ints
    penalties: Floats
    # Scratch space for one step.
    fines: Floats
    members: Ints
    counts: Ints
    best_gain: Floats
    tabu_until: Ints


def new_state(blocks: int, loops: int, stations: int) -> State:
    def whole(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return State(
        labels=np.full(blocks, -1),
        links=np.zeros((loops, blocks)),
        clashing=whole(loops, blocks),
        over=whole(loops, stations + 1),
        intra=np.zeros(loops),
        sizes=whole(loops),
        conflicts=whole(loops),
        penalties=np.ones(3),
        fines=np.zeros(loops),
        members=whole(loops, blocks),
        counts=whole(loops),
        best_gain=np.zeros((loops, loops)),
        tabu_until=whole(loops, blocks),
    )


@inlined
def _shift(plant: Blocks, fleet: Fleet, state: State, block: int, loop: int, sign: int) -> None:
    """Add a block to a loop, or with a sign of -1 take it out."""
    state.intra[loop] += sign * (state.links[loop, block] + plant.inner[block])
    state.sizes[loop] += sign * plant.sizes[block]
    state.conflicts[loop] += sign * state.clashing[loop, block]
    for other in range(len(state.labels)):
        state.links[loop, other] += sign * plant.weights[block, other]
    for other in range(len(state.labels)):
        state.clashing[loop, other] += sign * plant.clashes[block, other]
    for size in range(fleet.caps[loop, block] + 1, state.over.shape[1]):
        state.over[loop, size] += sign
    state.labels[block] = loop


@inlined
def _imbalance(fleet: Fleet, loop: int, intra: float) -> float:
    return float(max(0.0, fleet.low[loop] - intra) + max(0.0, intra - fleet.high[loop]))


@inlined
def _misfit(plant: Blocks, size: int) -> int:
    return plant.size_weight * (max(0, plant.least - size) + max(0, size - plant.most))


@inlined
def _exchanged(
    plant: Blocks, fleet: Fleet, state: State, loop: int, leaving: int, joining: int
) -> tuple[float, float]:
    """A loop's flow and fine after one block leaves and one joins. Either may be -1, for none."""
    intra, size, conflicts = state.intra[loop], state.sizes[loop], state.conflicts[loop]
    if leaving >= 0:
        intra -= state.links[loop, leaving] + plant.inner[leaving]
        size -= plant.sizes[leaving]
        conflicts -= state.clashing[loop, leaving]
    if joining >= 0:
        intra += state.links[loop, joining] + plant.inner[joining]
        size += plant.sizes[joining]
        conflicts += state.clashing[loop, joining] + (fleet.caps[loop, joining] < size)
    if leaving >= 0:
        conflicts -= fleet.caps[loop, leaving] < size
        if joining >= 0:
            intra -= plant.weights[leaving, joining]
            conflicts -= plant.clashes[leaving, joining]
    faults = conflicts + state.over[loop, size] + _misfit(plant, size)
    return intra, state.penalties[BALANCE] * _imbalance(fleet, loop, intra) + state.penalties[
        COUNT
    ] * faults


@inlined
def _survey(plant: Blocks, fleet: Fleet, state: State) -> tuple[float, float, float, float, bool]:
    """Move each rule's penalty up if it is broken and down if not, and fine the loops anew.

    Returns the design's value, the sum and sum of squares of its flows, its excess spread, and
    whether it is feasible.
    """
    value = total = squares = imbalance = 0.0
    faults = 0
    for loop in range(len(state.intra)):
        intra, size = state.intra[loop], state.sizes[loop]
        value += fleet.gains[loop] * intra
        total += intra
        squares += intra * intra
        imbalance += _imbalance(fleet, loop, intra)
        faults += state.conflicts[loop] + state.over[loop, size] + _misfit(plant, size)
    excess = spread_excess(plant.spread, total, squares, len(state.intra))
    for rule, broken in enumerate((imbalance > 0, faults > 0, excess > 0)):
        penalty = state.penalties[rule] * (PENALTY_STEP if broken else 1 / PENALTY_STEP)
        state.penalties[rule] = min(max(penalty, 0.01), 1e6)
    for loop in range(len(state.intra)):
        state.fines[loop] = _exchanged(plant, fleet, state, loop, -1, -1)[1]
    return value, total, squares, excess, imbalance + faults + excess == 0


@inlined
def _gain(plant: Blocks, fleet: Fleet, state: State, block: int, home: int, loop: int) -> float:
    inner = plant.inner[block]
    there = fleet.gains[loop] * (state.links[loop, block] + inner)
    return float(there - fleet.gains[home] * (state.links[home, block] + inner))


@inlined
def _index_members(plant: Blocks, fleet: Fleet, state: State) -> None:
    """List each loop's blocks, and the most that any of them gains by going to each other loop."""
    loops = len(state.intra)
    for home in range(loops):
        state.counts[home] = 0
        for loop in range(loops):
            state.best_gain[home, loop] = -math.inf
    for block in range(len(state.labels)):
        home = state.labels[block]
        state.members[home, state.counts[home]] = block
        state.counts[home] += 1
        for loop in range(loops):
            gain = _gain(plant, fleet, state, block, home, loop)
            state.best_gain[home, loop] = max(state.best_gain[home, loop], gain)


@inlined
def _best_step(
    plant: Blocks,
    fleet: Fleet,
    state: State,
    step: int,
    sums: tuple[float, float, float],
    to_record: float,
) -> tuple[int, int, int]:
    """The block, its new loop and its partner (or -1) that gain most, fines included.

    A tabu step counts only if it is feasible and gains more than `to_record`.
    """
    total, squares, excess = sums
    loops, best, choice = len(state.intra), -math.inf, (-1, -1, -1)
    for turn in range(len(state.labels)):
        block = (turn + 7 * step) % len(state.labels)  # Ties must not favour the first blocks.
        home = state.labels[block]
        for loop in range(loops):
            if loop == home:
                continue
            relief = state.fines[home] + state.fines[loop] + state.penalties[SPREAD] * excess
            hope = relief + _gain(plant, fleet, state, block, home, loop)
            swaps = loop > home and hope + state.best_gain[loop, home] > best
            for place in range(-1 if hope > best else 0, state.counts[loop] if swaps else 0):
                partner = state.members[loop, place] if place >= 0 else -1
                if place >= 0 and hope + _gain(plant, fleet, state, partner, loop, home) <= best:
                    continue
                left, fine = _exchanged(plant, fleet, state, home, block, partner)
                right, other_fine = _exchanged(plant, fleet, state, loop, partner, block)
                was_left, was_right = state.intra[home], state.intra[loop]
                gain = fleet.gains[home] * (left - was_left) + fleet.gains[loop] * (
                    right - was_right
                )
                fine += other_fine + state.penalties[SPREAD] * spread_excess(
                    plant.spread,
                    total + left + right - was_left - was_right,
                    squares + left**2 + right**2 - was_left**2 - was_right**2,
                    loops,
                )
                if gain + relief - fine <= best:
                    continue
                tabu = state.tabu_until[loop, block] > step or (
                    place >= 0 and state.tabu_until[home, partner] > step
                )
                if not tabu or (fine == 0 and gain > to_record):
                    best, choice = gain + relief - fine, (block, loop, partner)
    return choice


@kernel
def improve(
    plant: Blocks,
    fleet: Fleet,
    state: State,
    labels: Ints,
    patience: int,
    tenures: Ints,
    halt: Flag,
) -> tuple[float, int]:
    """Search from `labels` with an empty `state`, until `patience` steps bring no record.

    `labels` becomes the best feasible design, or the last one if none was feasible. Returns its
    value, which is then minus infinity, and the number of steps.
    """
    for block in range(len(labels)):
        _shift(plant, fleet, state, block, labels[block], 1)
    record, step, last_record = -math.inf, 0, 0
    while True:
        value, total, squares, excess, feasible = _survey(plant, fleet, state)
        if feasible and value > record:
            record, last_record = value + 1e-12 * abs(value), step
        if last_record == step or record == -math.inf:
            for block in range(len(labels)):
                labels[block] = state.labels[block]
        if step - last_record >= patience or halted(halt):
            return record, step
        _index_members(plant, fleet, state)
        sums = (total, squares, excess)
        block, loop, partner = _best_step(plant, fleet, state, step, sums, record - value)
        step += 1
        home = state.labels[block]
        for mover, source, target in ((block, home, loop), (partner, loop, home)):
            if mover >= 0:
                _shift(plant, fleet, state, mover, source, -1)
                _shift(plant, fleet, state, mover, target, 1)
                state.tabu_until[source, mover] = step + tenures[(step + mover) % len(tenures)]
