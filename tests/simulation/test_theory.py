import math

import numpy as np
import pytest

import tandem_mip as tm
from tests.halls import random_hall
from tests.simulation.test_against_simpy import random_floor
from tests.support import seeds


def one_stop(rate, **rules):
    """A move has no length, and takes a minute."""
    flows, positions = [[0, rate], [0, 0]], [(0, 0), (0, 0)]
    return tm.read(flows, positions=positions, loops=1, problem="workload", handling=0.5, **rules)


def shuttle(rate, **rules):
    """Two minutes there and two back, and half a minute for each pick-up and drop-off."""
    problem = tm.read([[0, rate], [0, 0]], positions=[(0, 0), (20, 0)], loops=1, **rules)
    return tm.simulate(problem, [0, 0], speed=10, handling=0.5, duration=200)


def md1_lengths(load, most):
    """The chances of each number of loads in an M/D/1 system, from its embedded chain."""
    arrivals = [math.exp(-load) * load**k / math.factorial(k) for k in range(most + 1)]
    chances = [1 - load]
    for n in range(most):
        served = sum(chances[k] * arrivals[n + 1 - k] for k in range(1, n + 1))
        chances.append((chances[n] - chances[0] * arrivals[n] - served) / arrivals[0])
    return chances


@pytest.mark.parametrize("load", [0.3, 0.6, 0.85])
def test_a_one_stop_loop_is_m_d_1(load):
    simulation = tm.simulate(one_stop(60 * load), [0, 0], duration=5000)
    [loop], [stop] = simulation.loops, simulation.stops
    wait = load / (2 * (1 - load))
    assert simulation.lead_minutes["mean"] == pytest.approx(1 + wait, rel=0.02)
    assert loop["busy"]["mean"] == pytest.approx(load, rel=0.005)
    assert stop["mean_queue"] == pytest.approx(load * wait, rel=0.03)
    assert stop["buffer"] == np.searchsorted(np.cumsum(md1_lengths(load, 20)), 0.99) - 1
    assert simulation.growth == pytest.approx(1 / load, rel=0.001)


@pytest.mark.parametrize("replications", [1, 4])
def test_the_intervals_hold_the_true_mean_about_19_times_in_20(replications):
    problem = one_stop(30)
    leads = [
        tm.simulate(
            problem, [0, 0], duration=200, replications=replications, seed=seed
        ).lead_minutes
        for seed in range(40)
    ]
    assert sum(lead["low"] <= 1.5 <= lead["high"] for lead in leads) >= 35
    assert np.mean([lead["high"] - lead["low"] for lead in leads]) < 0.15


@pytest.mark.parametrize("kind", ["workload", "aisles", "multiload"])
def test_littles_law_holds(kind):
    simulation = tm.simulate("example", problem=kind, speed=25, replications=2)
    assert simulation.throughput == pytest.approx(simulation.result.problem.total_flow, rel=0.01)
    present = simulation.throughput * simulation.lead_minutes["mean"] / 60
    assert simulation.loads_present == pytest.approx(present, rel=0.001)


@seeds(4, 40)
def test_under_fefs_the_formula_is_the_simulated_share(seeds):
    for seed in seeds:
        problem, design = random_floor(seed, problem="workload", dispatch="fefs")
        for loop in tm.simulate(problem, design, speed=25, duration=4000, replications=2).loops:
            assert loop["busy"]["mean"] == pytest.approx(loop["workload"], abs=0.01)


@seeds(10, 150)
def test_any_design_on_aisles_has_the_formulas_loaded_share_even_if_its_tracks_overlap(seeds):
    overlaps = 0
    for seed in seeds:
        if not (hall := random_hall(seed).replace(speed=200, handling=0.1)).total_flow:
            continue
        labels = np.random.default_rng(seed).permutation(len(hall.stations)) % hall.loops
        simulation = tm.simulate(hall, labels, duration=5000, replications=2)
        overlaps += any(broken.rule == "overlap" for broken in simulation.result.violations)
        for loop, facts in zip(simulation.loops, simulation.result.loops, strict=True):
            assert loop["loaded"] == pytest.approx(facts["loaded_share"], rel=0.03, abs=5e-4)
    assert overlaps


@pytest.mark.parametrize("dispatch", ["sttf", "fefs"])
def test_the_growth_is_where_queues_begin_to_grow(dispatch):
    result = tm.solve("example", problem="workload", dispatch=dispatch, max_workload=9)
    growth = tm.simulate(result, duration=1, replications=1).growth
    below, above = (
        tm.simulate(result, flows=result.problem.flows * growth * share, replications=1)
        for share in (0.97, 1.03)
    )
    assert below.stable and not above.stable
    assert below._seen.backlogs[0][1] < 400 < above._seen.backlogs[0][1]


def test_a_shuttle_saturates_and_gains_from_capacity_as_its_cycle_says():
    simulation = shuttle(6, problem="multiload", penalty=1e6)
    assert simulation.growth == pytest.approx(60 / 5 / 6, rel=0.001)
    measured = [vehicle["measured"] for vehicle in simulation.vehicles]
    assert measured == pytest.approx([1, 2 * 5 / 6, 3 * 5 / 7], rel=0.002)
    assert [vehicle["paper"] for vehicle in simulation.vehicles] == [1, 1.8, 2.65]


def test_a_vehicle_carries_its_capacity():
    assert not shuttle(18).stable
    assert shuttle(18, problem="multiload", vehicles=[{"capacity": 2, "performance": 2}]).stable


def test_a_huge_vehicle_is_limited_by_its_handling_alone():
    simulation = shuttle(6, problem="multiload", vehicles=[{"capacity": 10**9, "performance": 9}])
    assert simulation.growth == pytest.approx(60 / 6, rel=0.02)


def test_moves_that_take_almost_no_time_leave_vast_room_for_growth():
    flows = np.zeros((4, 4))
    flows[0, 1] = flows[2, 3] = 10
    problem = tm.read(flows, positions=[(0, 0), (0, 0), (15, 0), (15, 0)], loops=1)
    assert tm.simulate(problem, [0] * 4, handling=1e-12, duration=10).growth > 1000
