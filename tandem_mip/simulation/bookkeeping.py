"""The kernel's calendar, queues, tallies and log."""

import math
from typing import Any

from tandem_mip.base.kernels import inlined
from tandem_mip.simulation.state import (
    CLASSES_AN_OCTAVE,
    LONGEST_COUNTED_QUEUE,
    LOWEST_OCTAVE,
    NOBODY,
    QUEUE,
    Records,
    State,
)


@inlined
def schedule(calendar: Records, counts: Any, time: float, subject: int) -> None:
    place = counts.events
    counts.events += 1
    while place and calendar[(place - 1) // 2].time > time:
        calendar[place] = calendar[(place - 1) // 2]
        place = (place - 1) // 2
    calendar[place].time, calendar[place].subject = time, subject


@inlined
def take_next(calendar: Records, counts: Any) -> int:
    """Remove the earliest event, and return its subject."""
    subject: int = calendar[0].subject
    counts.events -= 1
    last, place = counts.events, 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += calendar[child + 1].time < calendar[child].time
        if calendar[child].time >= calendar[last].time:
            break
        calendar[place] = calendar[child]
        place = child
    calendar[place] = calendar[last]
    return subject


@inlined
def join(queue: Any, loads: Records, load: int) -> None:
    if queue.length:
        loads[queue.tail].behind = load
    else:
        queue.head = load
    queue.tail = load
    queue.length += 1


@inlined
def leave(queue: Any, loads: Records) -> int:
    load: int = queue.head
    queue.head = loads[load].behind
    queue.length -= 1
    return load


@inlined
def note_queue(state: State, stop: int, now: float, change: int) -> None:
    """Tally the length that a stop's queue has had, just before it changes."""
    queue = state.waiting[stop]
    state.lengths[stop, min(queue.length, LONGEST_COUNTED_QUEUE)] += now - queue.changed
    queue.area += queue.length * (now - queue.changed)
    queue.changed, queue.longest = now, max(queue.longest, queue.length + change)
    write_log(state.log, state.counts[0], QUEUE, now, now, stop, stop, queue.length + change)


@inlined
def admit(loads: Records, counts: Any, now: float) -> int:
    """A slot for a new load."""
    _count_present(counts, now, 1)
    load: int = counts.spare
    if load == NOBODY:
        load = counts.unused
        counts.unused += 1
    else:
        counts.spare = loads[load].behind
    return load


@inlined
def deliver(state: State, load: int, now: float) -> None:
    counts, own = state.counts[0], state.loads[load]
    lead = now - own.released
    state.pair_leads[own.pair] += lead
    state.pair_counts[own.pair] += 1
    lead_class = (math.log2(max(lead, 2.0**LOWEST_OCTAVE)) - LOWEST_OCTAVE) * CLASSES_AN_OCTAVE
    state.lead_classes[min(int(lead_class), len(state.lead_classes) - 1)] += 1
    _count_present(counts, now, -1)
    own.behind, counts.spare = counts.spare, load


@inlined
def _count_present(counts: Any, now: float, change: int) -> None:
    counts.area += counts.present * (now - counts.changed)
    counts.changed = now
    counts.present += change


@inlined
def write_log(
    log: Records,
    counts: Any,
    kind: int,
    start: float,
    end: float,
    origin: int,
    target: int,
    loads: int,
) -> None:
    if counts.logged < counts.log_room:
        line = log[counts.logged]
        line.kind, line.start, line.end = kind, start, end
        line.origin, line.target, line.loads = origin, target, loads
        counts.logged += 1
