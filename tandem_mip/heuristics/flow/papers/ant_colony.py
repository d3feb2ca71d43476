"""`aco`, of Mahdavi, Shirazi and Paydar: one ant a station, each walking a tour. Our readings:

- It does not say how a tour becomes loops. We cut it into the N runs with the least Model III
  value, with r = 1, and that value is the tour's length. The six sigma term joins the loops, so
  with it the cuts are searched by branch and bound, which on a long tour stops early.
- It leaves visibility open. Ours is the flow both ways, like the first trail, and never quite 0.
- The k-means start clusters positions or, without any, each station's flows.
- The exchange operator works on each cycle's best design, until it is feasible or for n moves.
- The colony has stagnated when all ants of a cycle have tours of one length, ten cycles running.
"""

import math
import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.errors import InputError
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.engine.run import Run
from tandem_mip.heuristics.flow.capability import spread_excess
from tandem_mip.heuristics.flow.papers.model_iii import (
    ModelIII,
    Plant,
    Trial,
    levelling_move,
    loop_penalty,
    move,
    relabel,
    value,
)
from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.search_arrays.flow import TOGETHER

FAINTEST = 1e-3
STAGNANT_CYCLES = 10
MOST_CUT_NODES = 2000


def search(
    problem: BalancedProblem,
    run: Run,
    *,
    alpha: float = 1.0,
    beta: float = 1.0,
    rho: float = 0.5,
    deposit: float = 100.0,
    cycles: int = 10_000,
    weight: float = 1.0,
) -> None:
    """`alpha` weighs the trail, `beta` the visibility, and `rho` is the trail's persistence."""
    if rho > 1 or max(alpha, beta) > 20:
        raise InputError("'rho' must be from 0 to 1, and 'alpha' and 'beta' from 0 to 20.")
    model, count, stagnant = ModelIII(problem, run, weight), len(problem.stations), 0
    plant, trial = model.plant, model.trial
    trail = plant.weights + FAINTEST * plant.fault_cost / count
    visibility, pins = (trail / trail.max()) ** beta, _pins(plant)
    _cut(plant, trial, pins, _clustered_tour(problem, plant.weights, run.rng))
    _exchange(plant, trial, run.rng.random(count))
    model.report()
    for cycle in range(cycles):
        if run.stopped or stagnant == STAGNANT_CYCLES:
            return
        appeal = (trail / (trail.max() or 1.0)) ** alpha * visibility
        trail *= rho
        draws = run.rng.random((count + 1, count))
        alike = _cycle(plant, trial, pins, appeal, trail, float(deposit), draws, run.halt)
        stagnant, run.statistics["cycles"] = stagnant + 1 if alike else 0, cycle + 1
        model.report()


def _pins(plant: Plant) -> Floats:
    """What two stations in one loop add to the penalty, up to a constant."""
    pins = np.zeros_like(plant.weights)
    for first, second, rule in plant.pairs:
        pins[first, second] += plant.fault_cost * (-1 if rule == TOGETHER else 1)
    return pins + pins.T


def _clustered_tour(problem: BalancedProblem, weights: Floats, rng: np.random.Generator) -> Ints:
    profiles = weights + np.diag(weights.max(axis=1))
    profiles /= profiles.sum(axis=1, keepdims=True) + 1e-300
    points = profiles if problem.positions is None else problem.positions.copy()
    with warnings.catch_warnings(action="ignore"):  # Cutting the tour fills an empty cluster.
        seeds = points[rng.permutation(len(points))[: problem.loops]]
        return np.argsort(kmeans2(points, seeds, minit="matrix")[1], kind="stable")


@kernel
def _cycle(
    plant: Plant,
    trial: Trial,
    pins: Floats,
    appeal: Floats,
    trail: Floats,
    deposit: float,
    draws: Floats,
    halt: Flag,
) -> bool:
    """Send out every ant, lay its trail, and repair the best design. Says if all were alike."""
    tour, best = trial.labels.copy(), trial.labels.copy()
    shortest, longest = math.inf, 0.0
    for ant in range(len(tour)):
        if halted(halt):
            break
        _walk(appeal, ant, draws[ant], tour)
        length = _cut(plant, trial, pins, tour)
        for step in range(len(tour)):
            laid = deposit / max(length, 1e-9 * plant.fault_cost)
            trail[tour[step - 1], tour[step]] += laid
            trail[tour[step], tour[step - 1]] += laid
        if length < shortest:
            shortest, best = length, trial.labels.copy()
        longest = max(longest, length)
    relabel(plant, trial, best)
    _exchange(plant, trial, draws[-1])
    return longest <= shortest * (1 + 1e-12)


@inner
def _walk(appeal: Floats, start: int, draws: Floats, tour: Ints) -> None:
    """The stations up to `step` are the ant's tabu list, and the rest are still allowed."""
    for station in range(len(tour)):
        tour[station] = (start + station) % len(tour)
    for step in range(1, len(tour)):
        here, total = tour[step - 1], 0.0
        for place in range(step, len(tour)):
            total += appeal[here, tour[place]]
        place, left = step, draws[step] * total - appeal[here, tour[step]]
        while left > 0 and place + 1 < len(tour):
            place += 1
            left -= appeal[here, tour[place]]
        tour[step], tour[place] = tour[place], tour[step]


@kernel
def _cut(plant: Plant, trial: Trial, pins: Floats, tour: Ints) -> float:
    """Load the best split of a tour into runs, and return its value.

    `costs[b, j]` is the least cost of j runs that hold the first b stations, six sigma aside.
    For six sigma, `runs[a, b]` keeps the cost and the flow of the run from a up to b.
    """
    count, loops = len(tour), len(trial.sizes)
    costs, starts = (
        np.full((count + 1, loops + 1), math.inf),
        np.zeros((count + 1, loops + 1), np.int64),
    )
    costs[0, 0] = 0.0
    kept = count + 1 if plant.spread.cp + plant.spread.cpk else 0
    intra, pinned, runs = np.zeros(count), np.zeros(count), np.full((kept, kept, 2), math.inf)
    for last in range(count):
        flow = pin = slowest = 0.0
        for first in range(last, max(-1, last - plant.most), -1):
            flow, pin = (
                flow + plant.weights[tour[last], tour[first]],
                pin + pins[tour[last], tour[first]],
            )
            intra[first], pinned[first] = intra[first] + flow, pinned[first] + pin
            slowest, size = max(slowest, plant.loads[tour[first]]), last - first + 1
            if size >= plant.least:
                penalty = pinned[first] + loop_penalty(plant, intra[first], size, slowest, 1.0, 1.0)
                cost = penalty - intra[first]
                if kept:
                    runs[first, last + 1, 0], runs[first, last + 1, 1] = cost, intra[first]
                for loop in range(loops):
                    if costs[first, loop] + cost < costs[last + 1, loop + 1]:
                        costs[last + 1, loop + 1] = costs[first, loop] + cost
                        starts[last + 1, loop + 1] = first
    cuts = np.full(loops + 1, count)
    for loop in range(loops, 0, -1):
        cuts[loop - 1] = starts[cuts[loop], loop]
    if kept:
        _recut_for_six_sigma(plant, runs, costs, cuts)
    labels = tour.copy()
    for loop in range(loops):
        for place in range(cuts[loop], cuts[loop + 1]):
            labels[tour[place]] = loop
    relabel(plant, trial, labels)
    return value(plant, trial)


@kernel
def _recut_for_six_sigma(plant: Plant, runs: Floats, costs: Floats, cuts: Ints) -> None:
    """Improve `cuts` by branch and bound from the tour's end. `costs` bounds the open runs."""
    loops, least = len(cuts) - 1, _cost_with_six_sigma(plant, runs, cuts)
    tried, spent, loop = cuts.copy(), np.zeros(loops + 1), loops - 1
    tried[loop] = tried[loops]
    for _ in range(MOST_CUT_NODES):
        tried[loop] -= 1
        if tried[loop] < 0:
            loop += 1
            if loop == loops:
                return
            continue
        spent[loop] = spent[loop + 1] + runs[tried[loop], tried[loop + 1], 0]
        if spent[loop] + costs[tried[loop], loop] >= least:
            continue
        if loop:
            loop -= 1
            tried[loop] = tried[loop + 1] if loop else 1  # The first run starts the tour.
            continue
        cost = _cost_with_six_sigma(plant, runs, tried)
        if cost < least:
            least = cost
            for place in range(loops):
                cuts[place] = tried[place]


@inner
def _cost_with_six_sigma(plant: Plant, runs: Floats, cuts: Ints) -> float:
    cost = total = squares = 0.0
    for loop in range(len(cuts) - 1):
        flow = runs[cuts[loop], cuts[loop + 1], 1]
        cost += runs[cuts[loop], cuts[loop + 1], 0]
        total, squares = total + flow, squares + flow * flow
    return cost + plant.weight * spread_excess(plant.spread, total, squares, len(cuts) - 1) ** 2


@kernel
def _exchange(plant: Plant, trial: Trial, draws: Floats) -> None:
    """While a rule is broken, move a random station from the fullest loop to the emptiest."""
    for draw in draws:
        objective = plant.total
        for intra in trial.intra:
            objective -= intra
        station, loop = levelling_move(plant, trial, True, draw)
        if value(plant, trial) <= objective or station < 0:
            return
        move(plant, trial, station, loop)
    value(plant, trial)
