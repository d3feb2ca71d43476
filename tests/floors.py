"""Random small floors, most of them on a grid, where routes touch and stations coincide."""

import functools

import numpy as np

import tandem_mip as tm
from tests.support import brute_force


def random_floor(seed, *, most=8, objective="max"):
    rng = np.random.default_rng(seed)
    stations = int(rng.integers(4, most + 1))
    shape = (stations, stations)
    side = rng.choice([3, 4, 6, 1000])
    flows = [rng.integers(0, 3, shape), rng.random(shape), np.zeros(shape)][
        rng.choice(3, p=[0.45, 0.5, 0.05])
    ]
    rules = {
        "problem": "workload",
        "objective": objective,
        "positions": rng.integers(0, side, (stations, 2)) * (30 / side),
        "loops": int(rng.integers(1 + (rng.random() > 0.05), stations // 2 + 1)),
        "dispatch": rng.choice(["sttf", "sttf-printed", "fefs"]).item(),
        "handling": rng.choice([0, 0.2, 1]).item(),
        "singletons": int(rng.integers(0, 2)),
        "max_workload": rng.choice([0.3, 1, 1, 5]).item(),
    }
    if rng.random() < 0.3:
        rules["max_size"] = -(-stations // rules["loops"]) + int(rng.integers(0, 2))
    for rule in ("together", "apart"):
        if rng.random() < 0.25:
            rules[rule] = [[f"S{i + 1}" for i in rng.choice(stations, 2, replace=False)]]
    return tm.read(flows * (rng.random(shape) < 0.5), **rules)


@functools.cache
def solved(seed, objective="max"):
    problem = random_floor(seed, objective=objective)
    return problem, brute_force(problem)


def busy_floor(seed, stations, **rules):
    """Dense, one-way or very uneven flows, with loaded shares from near 0 to above 1."""
    rng = np.random.default_rng(seed)
    shape, side = (stations, stations), rng.choice([4, 7, 1000, 1000])
    flows = [
        rng.random(shape),
        np.triu(rng.random(shape)),
        rng.integers(0, 2, shape),
        10 ** rng.uniform(-4, 1, shape),
    ][rng.integers(4)] * (rng.random(shape) < rng.choice([0.25, 0.5, 1]))
    cells = rng.choice(side * side, stations, replace=seed % 5 == 0)
    drawn = {
        "problem": "workload",
        "positions": np.column_stack(np.divmod(cells, side)) * (60 / side),
        "loops": int(rng.integers(2, stations // 3 + 2)),
        "dispatch": rng.choice(["sttf", "sttf", "sttf-printed", "fefs"]).item(),
        "handling": rng.choice([0, 0.2, 1]).item(),
        "singletons": int(rng.integers(0, 2)),
        "max_workload": 100,
    }
    for rule in ("together", "apart"):
        if rng.random() < 0.2:
            drawn[rule] = [[f"S{i + 1}" for i in rng.choice(stations, 2, replace=False)]]
    return tm.read(flows * rng.choice([0.5, 10, 25, 60]) / (flows.sum() or 1), **drawn | rules)
