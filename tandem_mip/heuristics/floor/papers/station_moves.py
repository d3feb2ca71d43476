"""The tabu search of both papers, which moves one station at a time off the busiest loop."""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, kernel, pasted
from tandem_mip.heuristics.floor.draft import (
    Draft,
    copy_labels,
    draw,
    fresh_tangles,
    known_tangles,
    load,
    rule_faults,
    shift,
    standing,
    weigh,
)
from tandem_mip.heuristics.floor.papers.repairs import (
    centres_of,
    fill_from_adjacent,
    gaps_from,
    pop_least,
)
from tandem_mip.problems.floor.dispatch import objective_of
from tandem_mip.problems.floor.lattice import MAX

CANDIDATE_STATIONS, CANDIDATE_LOOPS = 4, 7
WITHIN_THRESHOLD, WITHIN_LIMIT, OVERLOADED, BARRED = range(4)


class Plan(NamedTuple):
    """A search's parameters.

    A `threshold` of infinity is none, and of 0 is the best largest workload so far. A `strict`
    search makes no singleton and no overload. It ends early on a design at or below `goal`.
    """

    tenure: int
    patience: int
    threshold: float = math.inf
    strict: bool = False
    goal: float = -math.inf


def paper_plan(stations: int, tenure: int | None, patience: int) -> Plan:
    """Unless it is given, the tenure is a fifth of the stations."""
    return Plan(max(1, stations // 5) if tenure is None else min(tenure, 10**9), patience)


@kernel
def tabu_search(draft: Draft, plan: Plan, halt: Flag) -> int:
    """Search from the draft, leave the best design in it, and return the iterations."""
    best, labels, record = draft.labels.copy(), draft.labels.copy(), standing(draft)
    barred_until = np.zeros((len(labels), len(draft.sizes)), np.int64)
    iteration = last_gain = 0
    while iteration - last_gain < plan.patience and record[1] > plan.goal and not halted(halt):
        iteration += 1
        source = _busiest(draft, plan.strict)
        station, target = _best_move(draft, plan, source, barred_until, iteration, record[1], halt)
        copy_labels(draft.labels if station >= 0 else best, labels)
        if station >= 0:
            barred_until[station, source] = iteration + plan.tenure
            _relabel(labels, draft.rules.mates, station, target)
        else:
            barred_until.fill(0)  # Diversify: back to the best design, with no move tabu.
        load(draft, labels)
        fill_from_adjacent(draft, barred_until, iteration)
        if standing(draft) < record:
            record, last_gain = standing(draft), iteration
            copy_labels(draft.labels, best)
    load(draft, best)
    return iteration


@pasted
def _relabel(labels: Ints, mates: Ints, station: int, loop: int) -> None:
    member = station + 0
    while labels[member] != loop:
        labels[member] = loop
        member = mates[member]


@pasted
def _busiest(draft: Draft, strict: bool) -> int:
    """The loop with the largest workload. A strict search passes over those with none to spare."""
    busiest, largest = 0, -1.0
    for loop in range(len(draft.sizes)):
        spares = draft.sizes[loop] > draft.rules.least
        if draft.workloads[loop] > largest and (spares or not strict):
            busiest, largest = loop, draft.workloads[loop]
    return busiest


@pasted
def _workloads_without(draft: Draft, source: int, halt: Flag) -> Floats:
    """The source's workload without each station. Infinite for one that cannot leave it."""
    left, before = np.full(len(draft.labels), math.inf), draft.workloads[source]
    elsewhere = (source + 1) % len(draft.sizes)
    for station in range(len(left)):
        if draft.labels[station] == source and elsewhere != source and not halted(halt):
            shift(draft, station, elsewhere)
            weigh(draft, source)
            left[station] = draft.workloads[source] if draft.sizes[source] else math.inf
            shift(draft, station, source)
    draft.workloads[source] = before
    return left


@pasted
def _best_move(
    draft: Draft,
    plan: Plan,
    source: int,
    barred_until: Ints,
    iteration: int,
    record: float,
    halt: Flag,
) -> tuple[int, int]:
    """The best station and target loop from the candidate lists, or a station of -1."""
    left = _workloads_without(draft, source, halt)
    centres = centres_of(draft.floor.points, draft.labels, len(draft.sizes))
    move, best = (-1, -1), (BARRED, -math.inf)
    for _ in range(CANDIDATE_STATIONS):
        station, gaps = pop_least(left), gaps_from(centres, centres[source, 0], centres[source, 1])
        gaps[source] = math.inf
        for _ in range(CANDIDATE_LOOPS):
            target = pop_least(gaps)
            if station < 0 or target < 0 or halted(halt):
                break
            tabu = barred_until[station, target] >= iteration
            merit = _merit(draft, plan, station, target, tabu, record, best)
            if merit < best:
                move, best = (station, target), merit
    return move


@pasted
def _merit(
    draft: Draft,
    plan: Plan,
    station: int,
    target: int,
    tabu: bool,
    record: float,
    rival: tuple[int, float],
) -> tuple[int, float]:
    """A move's class and value. Routes are checked only if it would beat its rival."""
    source, workloads, rules = draft.labels[station], draft.workloads, draft.rules
    before, faults = (workloads[source], workloads[target]), rule_faults(draft)
    shift(draft, station, target)
    for loop in (source, target):
        weigh(draft, loop)
    objective, raised = objective_of(workloads, rules.objective), workloads[target]
    change = raised + workloads[source] - before[0] - before[1]
    rank = WITHIN_THRESHOLD if raised <= (plan.threshold or record) else WITHIN_LIMIT
    if raised > rules.limit:
        rank = BARRED if plan.strict else OVERLOADED
    # The tabu search paper lets a move leave a singleton, and then repairs that. Where every
    # loop is full, the repair also relieves the target.
    leeway = 0
    if draft.sizes[source] < rules.least and not plan.strict:
        leeway = 1 + int(draft.sizes[target] > rules.most)
    if rule_faults(draft) > faults + leeway or (tabu and objective >= record):
        rank = BARRED
    merit = (rank, change if rules.objective == MAX else objective)
    checked = merit < rival
    for loop in (source, target):
        if checked:
            draw(draft, loop)
    tangles = float(known_tangles(draft, source, target))
    if checked and fresh_tangles(draft, source, target, tangles) > tangles:
        merit = (BARRED, 0.0)
    shift(draft, station, source)
    workloads[source], workloads[target] = before
    for loop in (source, target):
        if checked:
            draw(draft, loop)
    return merit
