import math

import pytest

import tandem_mip as tm
from tandem_mip.exact.aisles import ladder
from tests.floors import random_floor
from tests.halls import random_hall
from tests.support import assert_proves, brute_force, reference


@pytest.mark.parametrize("draw", [random_hall, pytest.param(random_floor, marks=pytest.mark.slow)])
def test_the_fewest_vehicles_agree_with_brute_force(draw):
    counts = set()
    for seed in range(14):
        problem = draw(seed, most=6)
        one = brute_force(problem.replace(loops=1, max_workload=1e9, max_size=None, apart=()))
        problem = problem.replace(max_workload=(one or 1) * (0.6, 0.8, 1.1)[seed % 3])
        optima = {n: brute_force(problem.replace(loops=n)) for n in range(1, 7)}
        fewest = next((n for n, optimum in optima.items() if optimum < math.inf), None)
        result = tm.solve(problem, loops=None, explain=False)
        assert_proves(result, optima.get(fewest, math.inf))
        assert result.statistics.get("fewest_loops") == fewest
        assert "is proven" in result.notes[0]
        counts.add(fewest)
    assert {None, 1, 2} <= counts


@pytest.mark.slow
def test_a_number_that_is_not_proven_is_not_called_optimal(monkeypatch):
    problem = reference("aisles-20", max_workload=0.4)
    assert tm.solve(problem, loops=None).statistics["fewest_loops"] == 4
    climb = ladder.Ladder.climb
    monkeypatch.setattr(ladder.Ladder, "climb", lambda self: self._rules.loops > 3 and climb(self))
    result = tm.solve(problem, loops=None)
    assert (result.status, result.gap, result.problem.loops) == ("feasible", 0, 4)
    assert not result.statistics["fewest_loops_proven"]
    assert result.statistics["fewest_loops_bound"] < 4
    assert "not proven" in result.notes[0]


def test_an_overload_at_every_number_is_explained():
    result = tm.solve(reference("aisles-10-overloaded"), loops=None)
    assert result.status == "infeasible"
    assert "No number of vehicles" in result.notes[0]
    assert "max_workload" in result.suggestions[0]["rules"]


def test_other_problems_and_commands_still_need_the_number():
    for call in (lambda: tm.solve("P01", loops=None), lambda: reference("aisles-9", loops=None)):
        with pytest.raises(tm.InputError, match="Add --loops N"):
            call()
