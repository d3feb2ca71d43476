import numpy as np
import pytest

import tandem_mip as tm
from tests.halls import random_hall
from tests.simulation.simpy_model import Plant
from tests.support import seeds


def random_floor(seed, **rules):
    """Positions off any grid, so that few events fall at one moment."""
    rng = np.random.default_rng(seed)
    stations, loops = int(rng.integers(4, 12)), int(rng.integers(1, 4))
    flows = rng.random((stations, stations)) * (rng.random((stations, stations)) < 0.5)
    flows[0, 1] = 1
    flows *= rng.uniform(4, 11) / flows.sum()
    problem = tm.read(flows, positions=rng.uniform(0, 20, (stations, 2)), loops=loops, **rules)
    labels = rng.permutation(stations) % loops
    fleet = rng.integers(3, size=loops) if problem.kind == "multiload" else None
    return problem, tm.Design.from_assignment(labels, fleet)


def is_the_same(simulation):
    """Whether the two agree exactly. They must unless events tie, and then still be close."""
    plant = Plant(simulation)
    minutes, lead = 60 * simulation.duration, simulation.lead_minutes
    assert simulation.throughput * simulation.duration == pytest.approx(len(plant.leads))
    if simulation._seen.pair_leads.sum() != pytest.approx(sum(plant.leads), rel=1e-6):
        assert plant.has_ties
        assert simulation._seen.pair_leads.sum() == pytest.approx(sum(plant.leads), rel=0.005)
        return False
    for loop, vehicle, lap in zip(
        simulation.loops, plant.vehicles, simulation._system.fleet.laps, strict=True
    ):
        assert loop["loaded"] == pytest.approx(vehicle.loaded / minutes, abs=1e-6)
        travel = loop["empty"] + loop["idle"] * bool(lap)
        assert travel == pytest.approx(vehicle.empty / minutes, abs=1e-6)
    if simulation.stable:
        exact = np.quantile(plant.leads, 0.95, method="inverted_cdf")
        assert lead["p95"] == pytest.approx(exact, rel=0.002)
        waiting = sum(stop["mean_queue"] for stop in simulation.stops)
        assert waiting == pytest.approx(sum(plant.waits.values()) / minutes, rel=0.02, abs=1e-9)
    return True


@seeds(4, 60)
@pytest.mark.parametrize(
    "rules",
    [
        {"problem": "workload"},
        {"problem": "workload", "dispatch": "fefs"},
        {"problem": "multiload"},
    ],
    ids=["sttf", "fefs", "multiload"],
)
def test_a_floor_runs_event_for_event_as_in_simpy(rules, seeds):
    floors = (random_floor(seed, **rules) for seed in seeds)
    runs = (tm.simulate(*floor, duration=100, replications=1) for floor in floors)
    assert np.mean([is_the_same(run) for run in runs]) > 0.9


def test_ties_on_a_grid_go_to_the_longest_wait():
    positions = [(0, 0), (5, 0), (-5, 0), (0, 5), (0, -5)]
    problem = tm.read(np.ones((5, 5)) * 2, positions=positions, loops=1)
    assert is_the_same(tm.simulate(problem, [0] * 5, duration=100, replications=1))


@seeds(8, 120)
def test_a_hall_runs_event_for_event_as_in_simpy(seeds):
    halls = [random_hall(seed, 9, ties=False).replace(handling=0.3) for seed in seeds]
    results = [tm.solve(hall, max_workload=9, explain=False) for hall in halls if hall.total_flow]
    designs = [result for result in results if result.design]
    assert len(designs) > len(seeds) / 3
    runs = (tm.simulate(result, duration=50, replications=1) for result in designs)
    assert np.mean([is_the_same(run) for run in runs]) > 0.9
