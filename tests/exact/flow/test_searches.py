"""The exact searches for flow and multiload, against brute force and the reference answers."""

import functools
import json
import math

import numpy as np
import pytest

import tandem_mip as tm
from tandem_mip.exact import counting
from tandem_mip.exact.flow import auto
from tandem_mip.exact.flow.tree import closing, search
from tests import hard
from tests.support import (
    ANSWERS,
    all_designs,
    assert_proves,
    brute_force,
    partitions,
    public_data,
    random_problem,
    reference,
    seeds,
)

SEARCHES = ["enumeration", "branch-and-price", "auto"]
FAMILIES = {
    "flow": {"wide": True},
    "sigma": {"capability": True},
    "multiload": {"kind": "multiload", "most": 6, "wide": True},
}


@functools.cache
def solved(family, seed):
    problem = random_problem(seed, **FAMILIES[family])
    return problem, brute_force(problem)


def expected(answer):
    return answer.get("objective", math.inf)


@pytest.mark.parametrize("family", FAMILIES)
def test_random_problems_include_feasible_and_infeasible_ones(family):
    feasible = sum(solved(family, seed)[1] < math.inf for seed in range(40))
    assert 6 < feasible < 34


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", SEARCHES)
@seeds(40, 100)
def test_agrees_with_brute_force_without_a_start(method, family, seeds):
    for seed in seeds:
        problem, optimum = solved(family, seed)
        assert_proves(tm.solve(problem, method, warm_start=False, explain=False), optimum)


@pytest.mark.parametrize("family", FAMILIES)
@seeds(10, 40)
def test_branch_and_price_recovers_from_the_worst_start(family, seeds):
    for seed in seeds:
        problem, optimum = solved(family, seed)
        feasible = [each for each in all_designs(problem) if problem.score(each).feasible]
        worst = max(feasible, key=lambda each: problem.score(each).objective, default=None)
        assert_proves(tm.solve(problem, "branch-and-price", start=worst, explain=False), optimum)


@pytest.mark.parametrize("family", FAMILIES)
@seeds(15, 60, first=1000)
def test_branch_and_price_agrees_with_enumeration_on_larger_problems(family, seeds):
    for seed in seeds:
        problem = random_problem(seed, **FAMILIES[family] | {"most": 12})
        yardstick = tm.solve(problem, "enumeration", warm_start=False, explain=False)
        result = tm.solve(problem, "branch-and-price", warm_start=False, explain=False)
        optimum = math.inf if yardstick.status == "infeasible" else yardstick.objective
        assert_proves(result, optimum)
        assert all(bound <= optimum * (1 + 1e-9) for _, _, bound in result.trace if bound)


@pytest.mark.parametrize("family", FAMILIES)
@seeds(20, 40)
def test_a_pool_too_small_leads_to_branching_on_pairs(family, seeds, monkeypatch):
    branchings = []
    by_pair = search.Node.by_pair
    monkeypatch.setattr(
        search.Node, "by_pair", lambda *given: branchings.append(1) or by_pair(*given)
    )
    monkeypatch.setattr(closing, "POOL_BYTES", 500)
    for seed in seeds:
        problem, optimum = solved(family, seed)
        assert_proves(
            tm.solve(problem, "branch-and-price", warm_start=False, explain=False),
            optimum,
        )
    assert branchings


@seeds(4, 40)
@pytest.mark.parametrize("kind", ["flow", "multiload"])
@pytest.mark.parametrize("family", hard.FAMILIES)
def test_nothing_false_is_claimed_on_the_hard_families(family, kind, seeds):
    for seed in seeds:
        problem = hard.hard_problem(family, seed, kind)
        optimum = brute_force(problem)
        for method in SEARCHES:
            result = tm.solve(problem, method, warm_start=seed % 2, explain=False)
            assert_proves(result, optimum)
            assert not list(hard.false_claims(result, optimum))


@pytest.mark.parametrize("method", SEARCHES)
def test_flows_near_whole_numbers_are_not_taken_for_whole(method):
    assert_proves(tm.solve(hard.fault("near-whole-flows"), method, warm_start=False), 1)


def test_sizes_that_cannot_add_up_count_as_no_design():
    problem = hard.fault("enumeration-crash")
    assert counting.log_partitions(problem) == -math.inf
    assert tm.solve(problem, "enumeration", explain=False).status == "infeasible"


def test_the_race_gives_one_design_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(auto, "FIRST_TURN", 20_000)
    tied = tm.read(np.random.default_rng(3).integers(0, 2, (26, 26)), loops=4, max_size=7)
    results = [
        tm.solve(tied, threads=threads, warm_start=False, explain=False) for threads in (1, 2, 2)
    ]
    assert {result.status for result in results} == {"optimal"}
    assert len({result.design for result in results}) == 1


@pytest.mark.parametrize("name", [name for name in ANSWERS if not name.startswith("workload")])
@pytest.mark.parametrize("method", SEARCHES)
def test_meets_the_reference_answer(method, name):
    problem, answer = reference(name), ANSWERS[name]
    if method == "enumeration" and len(problem.stations) > 15:
        with pytest.raises(tm.InputError, match=r"about \d\.\de\d+ designs.*branch-and-price"):
            tm.solve(problem, method)
    elif answer["status"] == "feasible":
        result = tm.solve(problem, method)
        assert result.status == "optimal"
        assert result.objective <= answer["objective"]
    else:
        assert_proves(tm.solve(problem, method), expected(answer), rel=1e-8)


@pytest.mark.parametrize("name", ["els19", "nug30", "sc30", "sc35", "sko42", "ste36a"])
def test_proves_the_public_instances(name):
    answers = json.loads(public_data("instances/answers.json").read_text())
    assert_proves(tm.solve(public_data(f"instances/{name}.json")), expected(answers[name]))


@pytest.mark.parametrize("stations", [63, 64, 65, 129])
def test_finds_planted_loops_on_both_sides_of_a_word_of_bits(stations):
    rng = np.random.default_rng(stations)
    planted = rng.permutation(stations) // 3
    flows = (planted[:, None] == planted) * 100.0 + rng.integers(0, 2, (stations, stations))
    problem = tm.read(flows, loops=int(planted.max()) + 1, min_size=1, max_size=3)
    result = tm.solve(problem, "branch-and-price", warm_start=False, explain=False)
    assert_proves(result, problem.score(planted).objective)


@pytest.mark.parametrize(
    ("stations", "loops", "least", "most"), [(7, 3, 1, 7), (9, 3, 2, 4), (6, 6, 1, 1)]
)
def test_counts_the_designs(stations, loops, least, most):
    sizes = map(np.bincount, partitions(stations, loops))
    count = sum(least <= each.min() and each.max() <= most for each in sizes)
    problem = tm.generate(stations, loops=loops, min_size=least, max_size=most)
    assert 10 ** counting.log_partitions(problem) == pytest.approx(count)
