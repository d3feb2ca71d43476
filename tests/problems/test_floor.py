"""Routes, overlap and the workload formulas."""

import itertools

import numpy as np
import pytest
import shapely

import tandem_mip as tm
from tandem_mip.problems.floor.geometry import overlap
from tandem_mip.problems.floor.lattice import lattice
from tandem_mip.problems.floor.routes import route_of


def region(points):
    """A route as a closed region."""
    if len(set(map(tuple, points))) == 1:
        return shapely.Point(points[0])
    outline = shapely.LineString([*points, points[0]])
    faces = shapely.polygonize(shapely.get_parts(shapely.node(outline)))
    return shapely.union_all([outline, faces])


def length(points, tour):
    return np.hypot(*(points[list(tour)] - points[np.roll(tour, 1)]).T).sum()


@pytest.mark.parametrize("side", [3, 5, 9, 1000])
def test_overlap_agrees_with_shapely(side):
    rng, verdicts = np.random.default_rng(side), []
    for _ in range(500):
        one, other = rng.integers(1, 7, 2)
        places = rng.integers(0, side, (one + other, 2))
        places[one:, 0] += rng.integers(0, side)
        routes = route_of(places, range(one)), route_of(places, range(one, one + other))
        expected = region(places[routes[0]].tolist()).intersects(region(places[routes[1]].tolist()))
        assert overlap(lattice(places * 0.1)[0], *routes) == expected, places
        verdicts.append(expected)
    assert 100 < sum(verdicts) < 400


def test_a_route_is_a_shortest_tour_whatever_order_its_stations_come_in():
    rng = np.random.default_rng(0)
    for _ in range(60):
        count = int(rng.integers(4, 8))
        points = rng.integers(0, rng.choice([3, 100]), (count, 2))
        route = route_of(points, range(count))
        tours = ((0, *rest) for rest in itertools.permutations(range(1, count)))
        assert length(points, route) == pytest.approx(min(length(points, tour) for tour in tours))
        assert route.tolist() == route_of(points, rng.permutation(count)).tolist()


def test_a_long_route_does_not_cross_itself():
    points = np.random.default_rng(1).integers(0, 10**6, (60, 2))
    route = route_of(points, range(60))
    assert sorted(route) == list(range(60))
    assert shapely.LinearRing(points[route]).is_simple


def first_loop(dispatch):
    """A, B and C form a loop. A to B takes 2 minutes, B to C 1, and C to A 3."""
    flows = np.zeros((5, 5))
    flows[0, 1], flows[1, 2], flows[2, 3], flows[4, 0] = 4, 2, 3, 1
    problem = tm.read(
        flows,
        problem="workload",
        stations=list("ABCDE"),
        positions=[[0, 0], [20, 0], [20, 10], [50, 0], [50, 10]],
        loops=2,
        speed=10,
        handling=0.5,
        dispatch=dispatch,
    )
    return problem.score([0, 0, 0, 1, 1]).loops[0]


# C has the most flow with the other loop, so it is the transfer point. The moves are A>B at 4 an
# hour, B>C at 2, C>C at 3 and C>A at 1, each with a minute of handling.
LOADED = (4 * (1 + 2) + 2 * (1 + 1) + 3 * (1 + 0) + 1 * (1 + 3)) / 60
PICKS, DROPS = np.array([4, 2, 4]), np.array([1, 4, 5])
MINUTES = np.array([[0, 2, 3], [2, 0, 1], [3, 1, 0]])


@pytest.mark.parametrize("dispatch", ["sttf-printed", "sttf"])
def test_shortest_travel_time_first_step_by_step(dispatch):
    p = PICKS / 10
    # From A the order is A, B, C. From B it is B, C, A, and from C it is C, B, A.
    near = np.array([[0, p[0], p[0] + p[1]], [p[1] + p[2], 0, p[1]], [p[2] + p[1], p[2], 0]])
    chances = p * (LOADED * (1 - near) + 1 - 1.5 * LOADED)
    if dispatch == "sttf":
        chances /= chances.sum(axis=1, keepdims=True)
    empty = (DROPS[:, None] * chances * MINUTES).sum() / 60
    loop = first_loop(dispatch)
    assert loop["transfer"] == "C"
    assert loop["loaded_share"] == pytest.approx(LOADED)
    assert loop["workload"] == pytest.approx(LOADED + empty)


def test_first_encountered_first_served_step_by_step():
    # Drops less picks are -3, 2 and 1, so the running sums are -3, -1 and 0 on legs of 2, 1 and 3.
    forward = 2 * (-3 + 3) + 1 * (-1 + 3) + 3 * (0 + 3)
    backward = 2 * (0 + 3) + 1 * (0 + 1) + 3 * (0 - 0)
    assert first_loop("fefs")["workload"] == pytest.approx(LOADED + min(forward, backward) / 60)


@pytest.mark.parametrize(("objective", "power"), [("mse", 2), ("mad", 1)])
def test_the_spread_objectives_are_means(objective, power):
    score = tm.check("example", tm.solve("example"), problem="workload", objective=objective)
    workloads = np.array([loop["workload"] for loop in score.loops])
    assert score.objective == pytest.approx((abs(workloads - workloads.mean()) ** power).mean())


def test_crossing_routes_and_overload_are_named():
    square = [[0, 0], [9, 9], [0, 9], [9, 0]]
    problem = tm.read(np.full((4, 4), 50), problem="workload", positions=square, loops=2)
    crossing, overload, _ = problem.score([0, 0, 1, 1]).violations
    assert "loops 1 and 2 overlap" in crossing.message
    assert all(words in overload.message for words in ("above the limit", "per hour", "more loops"))


@pytest.mark.parametrize(
    ("source", "rules", "cause"), [("P01", {}, "position"), ("example", {"speed": 0}, "speed")]
)
def test_a_floor_needs_positions_and_a_speed(source, rules, cause):
    with pytest.raises(tm.InputError, match=cause):
        tm.read(source, problem="workload", **rules)
