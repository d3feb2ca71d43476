"""The tabu search of both papers, which moves one station at a time off the busiest loop."""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.heuristics.floor.layout import (
    Layout,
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
from tandem_mip.heuristics.floor.repairs import centres_of, fill_singletons, gaps_from, pop_least
from tandem_mip.problems.arrays import Flag, Floats, Ints
from tandem_mip.problems.compiled import halted, kernel, pasted
from tandem_mip.problems.dispatch import objective_of
from tandem_mip.problems.floor import MAX

CANDIDATE_STATIONS, CANDIDATE_LOOPS = 4, 7
SINGLETON_TRIES = 6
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
def tabu_search(layout: Layout, plan: Plan, halt: Flag) -> int:
    """Search from the layout, leave the best design in it, and return the iterations."""
    best, labels, record = layout.labels.copy(), layout.labels.copy(), standing(layout)
    barred_until = np.zeros((len(labels), len(layout.sizes)), np.int64)
    iteration = last_gain = emptied = 0
    while iteration - last_gain < plan.patience and record[1] > plan.goal and not halted(halt):
        iteration += 1
        source = _busiest(layout, plan.strict)
        station, target = _best_move(
            layout, plan, source, barred_until, iteration, emptied + plan.tenure, record[1], halt
        )
        copy_labels(layout.labels if station >= 0 else best, labels)
        if station >= 0:
            barred_until[station, source] = iteration + plan.tenure
            _relabel(labels, layout.rules.mates, station, target)
        else:
            emptied = iteration  # Diversify: back to the best design, with no move tabu.
        load(layout, labels)
        fill_singletons(layout, SINGLETON_TRIES)
        if standing(layout) < record:
            record, last_gain = standing(layout), iteration
            copy_labels(layout.labels, best)
    load(layout, best)
    return iteration


@pasted
def _relabel(labels: Ints, mates: Ints, station: int, loop: int) -> None:
    member = station + 0
    while labels[member] != loop:
        labels[member] = loop
        member = mates[member]


@pasted
def _busiest(layout: Layout, strict: bool) -> int:
    """The loop with the largest workload. A strict search passes over those with none to spare."""
    busiest, largest = 0, -1.0
    for loop in range(len(layout.sizes)):
        spares = layout.sizes[loop] > layout.rules.least
        if layout.workloads[loop] > largest and (spares or not strict):
            busiest, largest = loop, layout.workloads[loop]
    return busiest


@pasted
def _workloads_without(layout: Layout, source: int, halt: Flag) -> Floats:
    """The source's workload without each station. Infinite for one that cannot leave it."""
    left, before = np.full(len(layout.labels), math.inf), layout.workloads[source]
    elsewhere = (source + 1) % len(layout.sizes)
    for station in range(len(left)):
        if layout.labels[station] == source and elsewhere != source and not halted(halt):
            shift(layout, station, elsewhere)
            weigh(layout, source)
            left[station] = layout.workloads[source] if layout.sizes[source] else math.inf
            shift(layout, station, source)
    layout.workloads[source] = before
    return left


@pasted
def _best_move(
    layout: Layout,
    plan: Plan,
    source: int,
    barred_until: Ints,
    iteration: int,
    forgotten: int,
    record: float,
    halt: Flag,
) -> tuple[int, int]:
    """The best station and target loop from the candidate lists, or a station of -1."""
    left = _workloads_without(layout, source, halt)
    centres = centres_of(layout.floor.points, layout.labels, len(layout.sizes))
    move, best = (-1, -1), (BARRED, -math.inf)
    for _ in range(CANDIDATE_STATIONS):
        station, gaps = pop_least(left), gaps_from(centres, centres[source, 0], centres[source, 1])
        gaps[source] = math.inf
        for _ in range(CANDIDATE_LOOPS):
            target = pop_least(gaps)
            if station < 0 or target < 0 or halted(halt):
                break
            until = barred_until[station, target]
            tabu = until >= iteration and until > forgotten
            merit = _merit(layout, plan, station, target, tabu, record, best)
            if merit < best:
                move, best = (station, target), merit
    return move


@pasted
def _merit(
    layout: Layout,
    plan: Plan,
    station: int,
    target: int,
    tabu: bool,
    record: float,
    rival: tuple[int, float],
) -> tuple[int, float]:
    """A move's class and value. Routes are checked only if it would beat its rival."""
    source, workloads, rules = layout.labels[station], layout.workloads, layout.rules
    before, faults = (workloads[source], workloads[target]), rule_faults(layout)
    shift(layout, station, target)
    for loop in (source, target):
        weigh(layout, loop)
    objective, raised = objective_of(workloads, rules.objective), workloads[target]
    change = raised + workloads[source] - before[0] - before[1]
    rank = WITHIN_THRESHOLD if raised <= (plan.threshold or record) else WITHIN_LIMIT
    if raised > rules.limit:
        rank = BARRED if plan.strict else OVERLOADED
    # The tabu search paper lets a move leave a singleton, and then repairs that.
    leeway = int(layout.sizes[source] == 1 and not plan.strict)
    if rule_faults(layout) > faults + leeway or (tabu and objective >= record):
        rank = BARRED
    merit = (rank, change if rules.objective == MAX else objective)
    checked = merit < rival
    for loop in (source, target):
        if checked:
            draw(layout, loop)
    tangles = float(known_tangles(layout, source, target))
    if checked and fresh_tangles(layout, source, target, tangles) > tangles:
        merit = (BARRED, 0.0)
    shift(layout, station, source)
    workloads[source], workloads[target] = before
    for loop in (source, target):
        if checked:
            draw(layout, loop)
    return merit
