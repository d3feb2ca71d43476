"""The local search of `ils`: move a station to a nearby loop, or swap it with a neighbour."""

from typing import NamedTuple

from tandem_mip.base.array_types import Bools, Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inner, pasted
from tandem_mip.heuristics.floor.draft import (
    Draft,
    draw,
    fresh_tangles,
    known_tangles,
    overload_of,
    rule_faults,
    shift,
    untangle,
    weigh,
)
from tandem_mip.problems.floor.dispatch import objective_of
from tandem_mip.problems.floor.lattice import MAX

STEEPNESS = 16.0


class Aim(NamedTuple):
    """The best objective so far, and the toll on each loop that does not get below it."""

    scale: float
    toll: float


@inner
def energy_of(workloads: Floats, objective: int, aim: Aim) -> float:
    """What the descent lowers. For `max` it is a smooth stand-in, in which every loop counts.

    That is the sum of the workloads' eighth powers in units of the scale, plus the toll and a
    steep charge on whatever reaches it. Without the toll, the descent would leave a design that
    is only just a record for one whose other loops are idler.
    """
    if objective != MAX:
        return objective_of(workloads, objective)
    energy = 0.0
    for workload in workloads:
        ratio = workload / aim.scale
        square = ratio * ratio
        energy += square * square * (square * square)
        if workload >= aim.scale:
            energy += aim.toll + STEEPNESS * (ratio - 1)
    return energy


@pasted
def _try(draft: Draft, station: int, partner: int, swap: bool, aim: Aim, now: Floats) -> bool:
    """Move a station to its partner's loop, or swap them, if that lowers `now`.

    `now` holds the faults other than tangles, then the energy. Faults count first.
    """
    home, away = draft.labels[station], draft.labels[partner]
    workloads = draft.workloads
    saved, allowed = (workloads[home], workloads[away]), now[0] + known_tangles(draft, home, away)
    shift(draft, station, away)
    shift(draft, partner, home if swap else away)
    faults, drawn = float(rule_faults(draft)), False
    if faults <= allowed:
        for loop in (home, away):
            weigh(draft, loop)
        faults += overload_of(draft)
        energy = energy_of(workloads, draft.rules.objective, aim)
        room = allowed - faults + (1e-14 if energy < now[1] * (1 - 1e-12) else -1e-9)
        drawn = room >= 0
        if drawn:
            for loop in (home, away):
                draw(draft, loop)
            if fresh_tangles(draft, home, away, room) <= room:
                now[0], now[1] = faults, energy
                return True
    shift(draft, station, home)
    shift(draft, partner, away)
    workloads[home], workloads[away] = saved
    if drawn:
        for loop in (home, away):
            draw(draft, loop)
    return False


@inner
def wake(draft: Draft, loop: int, awake: Bools) -> None:
    for place in range(draft.sizes[loop]):
        awake[draft.routes[loop, place]] = True


@pasted
def descend(draft: Draft, nearest: Ints, awake: Bools, aim: Aim, now: Floats, halt: Flag) -> int:
    """Improve until no station is awake, and return the number of moves tried.

    A station falls asleep when it has no better move, and wakes when its loop changes.
    """
    now[0] = rule_faults(draft) + overload_of(draft)
    now[1] = energy_of(draft.workloads, draft.rules.objective, aim)
    labels, station, asleep, tried = draft.labels, 0, 0, 0
    while asleep < len(labels):
        station = station + 1 if station + 1 < len(labels) else 0
        asleep = 0 if awake[station] else asleep + 1
        if asleep:
            continue
        awake[station], home, entered = False, labels[station], 0
        for move in range(2 * nearest.shape[1]):
            partner, swap = nearest[station, move // 2], move % 2 == 1
            away = labels[partner]
            if away == home or (not swap and entered >> (away & 63) & 1):
                continue
            if halted(halt):
                return tried
            entered |= 1 << (away & 63)
            tried += 1
            if _try(draft, station, partner, swap, aim, now):
                for loop in (home, away):
                    untangle(draft, loop)
                    wake(draft, loop, awake)
                break
    return tried
