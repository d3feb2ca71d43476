"""What loads and vehicles do, from one event to the next."""

import math
from typing import NamedTuple

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import inlined, kernel
from tandem_mip.simulation.bookkeeping import (
    admit,
    deliver,
    join,
    leave,
    note_queue,
    schedule,
    take_next,
    write_log,
)
from tandem_mip.simulation.state import CHOOSING, DRIVE, DROPPING, FILLING, NOBODY, RIDE, State
from tandem_mip.simulation.system import Fleet, Moves


class Releases(NamedTuple):
    """The next loads. Each is refused if as many as its `limits` are in the plant already."""

    times: Floats
    pairs: Ints
    limits: Ints


@kernel
def advance(fleet: Fleet, moves: Moves, state: State, releases: Releases, until: float) -> bool:
    """Run up to a time. Returns False if the releases ran out first."""
    counts = state.counts[0]
    while counts.next_release < len(releases.times):
        release = counts.next_release
        event = state.calendar[0].time if counts.events else math.inf
        now = min(event, releases.times[release])
        if now > until:
            return True
        if now == event:
            subject = take_next(state.calendar, counts)
        else:
            counts.next_release += 1
            if counts.present >= releases.limits[release]:
                counts.refused += 1
                continue
            subject = admit(state.loads, counts, now)
            load, pair = state.loads[subject], releases.pairs[release]
            load.released, load.pair, load.move = now, pair, moves.firsts[pair]
        loop = ~subject if subject < 0 else _arrive(fleet, moves, state, subject, now)
        if loop != NOBODY:
            _hand_over(moves, state, loop, now)
            _work(fleet, moves, state, loop, now)
    return False


@inlined
def _arrive(fleet: Fleet, moves: Moves, state: State, load: int, now: float) -> int:
    """A load joins the queue for its next move. Returns the loop, if its vehicle can set off."""
    stop = moves.starts[state.loads[load].move]
    loop: int = fleet.loops[stop]
    vehicle = state.vehicles[loop]
    note_queue(state, stop, now, 1)
    join(state.waiting[stop], state.loads, load)
    state.loads[load].since = now
    vehicle.waiting += 1
    if not vehicle.parked:
        return NOBODY
    vehicle.parked = False
    if fleet.laps[loop] == 0:
        return loop
    # It has circled all the while, with no events. Catch up to the next stop that it reaches.
    vehicle.until = now - (now - vehicle.until) % fleet.laps[loop]
    for _ in range(fleet.firsts[loop], fleet.firsts[loop + 1]):
        if vehicle.until < now:
            _circle(fleet, state, loop, vehicle.until)
    schedule(state.calendar, state.counts[0], max(now, vehicle.until), ~loop)
    return NOBODY


@inlined
def _hand_over(moves: Moves, state: State, loop: int, now: float) -> None:
    """The load just dropped, if any, is delivered or takes its link."""
    vehicle, counts = state.vehicles[loop], state.counts[0]
    load, vehicle.dropping = vehicle.dropping, NOBODY
    if load == NOBODY:
        return
    own = state.loads[load]
    own.move += 1
    if own.move == moves.firsts[own.pair + 1]:
        deliver(state, load, now)
    else:
        arrival = now + moves.links[own.move - 1]
        write_log(state.log, counts, RIDE, now, arrival, vehicle.at, moves.starts[own.move], 1)
        schedule(state.calendar, counts, arrival, load)


@inlined
def _work(fleet: Fleet, moves: Moves, state: State, loop: int, now: float) -> None:
    """A vehicle acts until its next choice depends on loads that may yet arrive."""
    vehicle, counts = state.vehicles[loop], state.counts[0]
    capacity, circles = fleet.capacities[loop], fleet.laps[loop] > 0
    while True:
        here, has_room = vehicle.at, vehicle.carried < capacity
        if vehicle.phase == DROPPING and state.due[here].length:
            vehicle.dropping = leave(state.due[here], state.loads)
            now = _spend(state, loop, now, fleet.handling, here)
            vehicle.carried -= 1
            vehicle.phase = DROPPING if capacity > 1 or circles else CHOOSING
            break
        if vehicle.phase != CHOOSING and has_room and state.waiting[here].length:
            _pick_up(moves, state, loop, now)
            now = _spend(state, loop, now, fleet.handling, here)
            if vehicle.carried < capacity:
                break
        elif not (vehicle.waiting or vehicle.carried or (circles and _is_logging(state))):
            vehicle.parked, vehicle.phase, vehicle.until = True, CHOOSING, now
            return
        elif circles and not vehicle.carried:
            now = _circle(fleet, state, loop, now)
            break
        else:
            stop = _nearest(fleet, state, loop, has_room)
            minutes, vehicle.phase = fleet.travel[here, stop], DROPPING
            now = _spend(state, loop, now, minutes, stop)
            if minutes > 0 and not state.due[stop].length:
                break
    schedule(state.calendar, counts, now, ~loop)


@inlined
def _pick_up(moves: Moves, state: State, loop: int, now: float) -> None:
    vehicle = state.vehicles[loop]
    note_queue(state, vehicle.at, now, -1)
    load = leave(state.waiting[vehicle.at], state.loads)
    join(state.due[moves.ends[state.loads[load].move]], state.loads, load)
    vehicle.waiting -= 1
    vehicle.carried += 1
    vehicle.phase = FILLING


@inlined
def _nearest(fleet: Fleet, state: State, loop: int, has_room: bool) -> int:
    """The nearest stop that is due a load or has one for it. The longest wait breaks a tie."""
    chosen, least, oldest, here = NOBODY, math.inf, math.inf, state.vehicles[loop].at
    for stop in range(fleet.firsts[loop], fleet.firsts[loop + 1]):
        due, waiting = state.due[stop], state.waiting[stop]
        if due.length or (has_room and waiting.length):
            since = state.loads[due.head].since if due.length else math.inf
            if has_room and waiting.length:
                since = min(since, state.loads[waiting.head].since)
            minutes = fleet.travel[here, stop]
            if minutes < least or (minutes == least and since < oldest):
                chosen, least, oldest = stop, minutes, since
    return chosen


@inlined
def _circle(fleet: Fleet, state: State, loop: int, now: float) -> float:
    """An empty vehicle goes on to the next stop of its route."""
    vehicle = state.vehicles[loop]
    state.waiting[vehicle.at].passes += 1
    stop = vehicle.at + 1 if vehicle.at + 1 < fleet.firsts[loop + 1] else fleet.firsts[loop]
    vehicle.phase = DROPPING
    return _spend(state, loop, now, fleet.travel[vehicle.at, stop], stop)


@inlined
def _spend(state: State, loop: int, now: float, minutes: float, stop: int) -> float:
    """A vehicle takes so long to be at a stop, loaded or empty. Returns when it is there."""
    vehicle, end = state.vehicles[loop], now + minutes
    write_log(state.log, state.counts[0], DRIVE, now, end, vehicle.at, stop, vehicle.carried)
    vehicle.at, vehicle.until, vehicle.is_loaded = stop, end, vehicle.carried > 0
    if vehicle.carried:
        vehicle.loaded += minutes
    else:
        vehicle.empty += minutes
    return end


@inlined
def _is_logging(state: State) -> bool:
    return bool(state.counts[0].logged < state.counts[0].log_room)
