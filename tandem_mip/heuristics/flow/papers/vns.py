"""`vns`, of Rahimikelarijani, Saidi-Mehrabad and Barzinpour. Our readings:

- It does not say how many starts it compares. Ours are 10.
- It does not define its local search. Ours moves single stations for as long as that helps.
- It shakes up to level 4 on its large problems, over 20 stations. Below that, ours is 3.
- It runs 100 iterations up to 10 stations, and 180 s or more above. For those we run 2,000
  iterations, so that a seed gives one result.
- A tie is accepted, but does not reset the level, or the search would never end.
"""

import numpy as np

from tandem_mip.base.array_types import Flag, Ints
from tandem_mip.base.kernels import halted, kernel
from tandem_mip.engine.run import Run
from tandem_mip.heuristics.flow.papers.model_iii import (
    ModelIII,
    Plant,
    Trial,
    assign_vehicles,
    best_loop,
    move,
    value,
)
from tandem_mip.problems.balanced import BalancedProblem

SHAKE_TRIES = 20


def search(
    problem: BalancedProblem,
    run: Run,
    *,
    starts: int = 10,
    levels: int | None = None,
    iterations: int | None = None,
    weight: float = 1.0,
) -> None:
    """Shake by level, search locally, and reassign the vehicles. `weight` is the paper's r."""
    count, rng, model = len(problem.stations), run.rng, ModelIII(problem, run, weight)
    plant, trial = model.plant, model.trial
    levels = min(count, (4 if count > 20 else 3) if levels is None else levels)
    iterations = (2000 if count > 10 else 100) if iterations is None else iterations
    firsts = (
        _random_labels(problem, rng)
        for each in range(max(starts, 1))
        if not each or not run.stopped
    )
    labels = min(firsts, key=model.load)
    current = model.load(labels)
    for _ in range(iterations):
        level = 1
        while level <= levels and not run.stopped:
            model.load(_shaken(labels, level, problem, rng))
            _local_search(plant, trial, run.halt)
            found = assign_vehicles(plant, trial)
            level = 1 if found < current - 1e-9 * abs(current) else level + 1
            if found <= current:
                current, labels = found, trial.labels.copy()
            model.report()
        if run.stopped:
            break
    model.report()


def _random_labels(problem: BalancedProblem, rng: np.random.Generator) -> Ints:
    needed = np.repeat(np.arange(problem.loops), problem.min_size)
    spare = rng.integers(problem.loops, size=len(problem.stations) - len(needed))
    return rng.permutation(np.concatenate([needed, spare]))


def _shaken(labels: Ints, level: int, problem: BalancedProblem, rng: np.random.Generator) -> Ints:
    """As many stations as the level go to other loops, if that can leave none too small."""
    loops = problem.loops
    for _ in range(SHAKE_TRIES if loops > 1 else 0):
        shaken, chosen = labels.copy(), rng.permutation(len(labels))[:level]
        shaken[chosen] = (labels[chosen] + rng.integers(1, loops, level)) % loops
        if np.bincount(shaken, minlength=loops).min() >= problem.min_size:
            return shaken
    return labels


@kernel
def _local_search(plant: Plant, trial: Trial, halt: Flag) -> None:
    current, station, unmoved = value(plant, trial), 0, 0
    while unmoved < len(trial.labels) and not halted(halt):
        loop, found = best_loop(plant, trial, station)
        unmoved += 1
        if found < current - 1e-9 * (abs(current) + plant.total):
            move(plant, trial, station, loop)
            current, unmoved = found, 0
        station = (station + 1) % len(trial.labels)
