"""The referee of flow and multiload, on cases small enough to work out by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest

import tandem_mip as tm
from tests.support import ANSWERS, AWKWARD_NAMES, reference

# With loops AB and CD: 30 and 70 inside, 6 between. The row sums are 11, 22, 33 and 40.
FLOWS = [[99, 10, 1, 0], [20, 0, 0, 2], [3, 0, 0, 30], [0, 0, 40, 0]]
SPLIT = [0, 0, 1, 1]


def plant(**rules):
    return tm.read(FLOWS, **{"stations": list("ABCD"), "loops": 2} | rules)


def faults(problem, design=SPLIT):
    return [(each.rule, each.loop, each.amount) for each in tm.check(problem, design).violations]


def test_the_objective_is_the_flow_between_loops_and_the_diagonal_does_not_count():
    score = plant().score(SPLIT)
    assert (score.objective, plant().total_flow, score.feasible) == (6, 106, True)
    assert [loop["flow"] for loop in score.loops] == [30, 70]
    assert score.measures["busiest_pair"] == {"loops": [1, 2], "flow": 6}


def test_balance_names_the_loop_and_the_amount():
    assert faults(plant(eta=(0.5, 0.6))) == [
        ("balance", 0, pytest.approx(53 - 30)),
        ("balance", 1, pytest.approx(70 - 63.6)),
    ]


def test_a_limit_holds_up_to_a_billionth():
    assert not faults(plant(horizon=80 * (1 - 5e-10)))
    assert faults(plant(horizon=80 * (1 - 5e-9)))


def test_the_bottleneck_is_the_size_times_the_largest_row_sum_times_time():
    assert faults(plant(horizon=100, times=[1, 3, 1, 1])) == [("bottleneck", 0, 2 * 22 * 3 - 100)]


def test_sizes_pairs_and_the_number_of_loops():
    assert faults(plant(max_size=2), [0, 0, 0, 1]) == [("max_size", 0, 1), ("min_size", 1, 1)]
    assert faults(plant(), [0, 0, 0, 0]) == [("loops", None, 1)]
    pinned = plant(together=[("A", "C")], apart=[("C", "D")])
    assert faults(pinned) == [("together", 0, 1), ("apart", 1, 1)]


def test_a_missing_or_repeated_station_is_a_broken_rule():
    score = tm.check(plant(), [["A", "B"], ["B", "C"]])
    assert [each.message for each in score.violations] == [
        "B is listed 2 times.",
        "D is in no loop.",
    ]


def test_capability_uses_the_population_deviation_of_the_shares():
    sigma, mean = 20 / 106, 50 / 106
    score = plant(eta=(0.1, 0.9), cp=0.7, cpk=0.7).score(SPLIT)
    assert score.measures["cp"] == pytest.approx(0.8 / (6 * sigma))
    assert score.measures["cpk"] == pytest.approx((mean - 0.1) / (3 * sigma))
    assert [each.message[:3] for each in score.violations] == ["Cpk"]


def test_delta_sets_the_limits_around_an_even_share():
    assert plant(delta=0.1).eta == pytest.approx((0.4, 0.6))


def test_a_tiny_objective_stays_exact_beside_huge_flows():
    flows = [[0, 1e12, 1e-6, 0], [0, 0, 0, 0], [0, 0, 0, 1e12], [0, 0, 0, 0]]
    assert tm.read(flows, loops=2).score(SPLIT).objective == 1e-6


@pytest.mark.parametrize(
    ("total", "inter", "printed"), [(1465, 552, 901.82), (190, 80, 126.8), (264, 118, 178.39)]
)
def test_the_multiload_objective_gives_the_papers_values(total, inter, printed):
    flows = [[0, total - inter - 7, inter, 0], [0] * 4, [0, 0, 0, 7], [0] * 4]
    problem = tm.read(flows, problem="multiload", loops=2)
    score = problem.score(tm.Design.from_assignment(SPLIT, vehicles=[2, 2]))
    assert score.objective == pytest.approx(printed, abs=0.011)


def test_multiload_limits_follow_each_vehicles_performance():
    problem = plant(problem="multiload", eta=(0.2, 0.9), horizon=40)
    loops = problem.score(tm.Design.from_assignment(SPLIT, vehicles=[0, 1])).loops
    assert loops[1]["flow_limits"] == pytest.approx([eta * 106 * 1.8 / 2.8 for eta in (0.2, 0.9)])
    assert [loop["bottleneck_limit"] for loop in loops] == [40, 72]


def test_a_design_without_vehicles_gets_the_cheapest_feasible_ones():
    problem = plant(problem="multiload", horizon=44, penalty=1000)
    assert [loop["capacity"] for loop in problem.score(SPLIT).loops] == [1, 3]


@pytest.mark.parametrize("name", [name for name in ANSWERS if "loops" in ANSWERS[name]])
def test_scores_the_reference_designs(name):
    score = tm.check(reference(name), ANSWERS[name])
    assert score.feasible
    assert score.objective == pytest.approx(ANSWERS[name]["objective"], rel=1e-6)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"loops": 0}, "'loops' should be greater"),
        ({"loops": 2.5}, "'loops'"),
        ({"loops": True}, "must be a number"),
        ({"loops": None}, "--loops"),
        ({"horizn": 5}, "Did you mean 'horizon'"),
        ({"eta": (0.6, 0.4)}, "lower limit, then the upper"),
        ({"eta": (20, 80)}, "from 0 to 1"),
        ({"eta": (0.1, 0.9), "delta": 0.1}, "not both"),
        ({"horizon": float("nan")}, "'horizon' should be"),
        ({"capability": {"cp": 2, "cpk": 1.5}}, "needs 'eta'"),
        ({"times": [1, 2]}, "4 numbers"),
        ({"min_size": 3, "max_size": 2}, "below 'min_size'"),
        ({"together": [("A", "b")]}, "Did you mean 'B'"),
        ({"stations": list("ABCA")}, "duplicate"),
        ({"vehicles": []}, "multiload"),
        ({"problem": "multiload", "vehicles": []}, "at least one vehicle"),
        ({"problem": "multiload", "vehicles": [{"capacity": 1, "performance": 0}]}, "performance"),
        ({"flows": [[0, 1], [2]]}, "different lengths"),
        ({"flows": [[0, -1], [2, 0]]}, "negative -1 in row 1, column 2"),
        ({"flows": [[0, "3"], [2, 0]]}, "'3' in row 1, column 2"),
        ({"flows": [[0, 1, 2], [2, 0, 1]]}, "square"),
    ],
)
def test_bad_input_names_its_cause(rules, cause):
    with pytest.raises(tm.InputError, match=cause):
        plant(**rules)


@pytest.mark.parametrize("design", [[0, 1], [0, 0, 1, -1], [0, 0, 1, 0.5], [0, 0, 1, 10**9], None])
def test_a_malformed_design_is_an_error(design):
    with pytest.raises(tm.InputError):
        plant().score(design)


def test_a_problem_cannot_be_altered_even_in_a_copy():
    copy = pickle.loads(pickle.dumps(plant()))
    assert copy == plant()
    with pytest.raises(ValueError, match="read-only"):
        copy.flows[0, 1] = 5


def test_a_data_frames_columns_follow_its_rows():
    frame = pd.DataFrame(FLOWS, index=list("ABCD"), columns=list("ABCD"))
    assert np.array_equal(tm.read(frame[list("DCBA")], loops=2).flows, plant().flows)


def test_notebook_tables_keep_names_as_text():
    result = tm.solve(plant(stations=AWKWARD_NAMES))
    for page in (result._repr_html_(), result.problem._repr_html_()):
        assert "&lt;b&gt;x&lt;/b&gt;" in page
        assert "$c$" not in page
    assert list(result.to_frame()["flow"]) == [30, 70]
