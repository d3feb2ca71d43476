"""Why no design exists, and the nearest settings that work."""

import math

import pytest

import tandem_mip as tm
from tests.support import brute_force, random_problem, reference

NEARER = {
    "delta": lambda delta: delta - 2e-6,
    "horizon": lambda horizon: horizon * (1 - 1e-5),
    "max_size": lambda size: size - 1,
    "min_size": lambda size: size + 1,
}


def said(result):
    assert result.status == "infeasible"
    return " ".join(result.notes)


@pytest.mark.parametrize(
    "family", [{"most": 7}, {"capability": True, "most": 6}, {"kind": "multiload", "most": 5}]
)
def test_every_suggestion_works_and_nothing_nearer_does(family):
    checked = 0
    for seed in range(50):
        problem = random_problem(seed, **family)
        for suggestion in tm.solve(problem).suggestions:
            rules = suggestion["rules"]
            assert brute_force(tm.read(problem, **rules)) < math.inf
            (name, value), *others = rules.items()
            if name in NEARER and not others and NEARER[name](value) >= 0:
                checked += 1
                assert suggestion["nearest"]
                assert brute_force(tm.read(problem, **{name: NEARER[name](value)})) == math.inf
    assert checked >= 3


def test_names_the_station_that_breaks_the_horizon():
    text = said(tm.solve(reference("flow-infeasible-horizon")))
    assert "bottleneck rule (horizon 3000)" in text
    assert "S3 has an outgoing flow times time of 2490" in text
    assert "--horizon 8010, which is the shortest" in text


def test_blames_only_the_pairs_in_conflict():
    pairs = {"together": [("S1", "S2"), ("S2", "S3")], "apart": [("S1", "S3"), ("S5", "S6")]}
    text = said(tm.solve("P08", **pairs))
    assert "S1 and S2 together; S2 and S3 together; S1 and S3 apart." in text
    assert "S5" not in text


def test_counts_stations_against_sizes_and_offers_another_number_of_loops():
    result = tm.solve(tm.generate(10, loops=3, max_size=3))
    assert "3 loops of at most 3 hold 9 stations, but there are 10" in said(result)
    assert [each["rules"] for each in result.suggestions] == [{"max_size": 4}, {"loops": 4}]


def test_says_by_how_much_vehicles_are_overloaded():
    problem = reference("workload-10-sttf")
    result = tm.solve(problem.replace(flows=problem.flows * 8))
    assert all(words in said(result) for words in ("above the limit", "per hour", "more loops"))
    assert any(each["rules"].get("loops", 0) > 3 for each in result.suggestions)


def test_a_suggestion_is_not_called_nearest_when_a_nearer_one_stayed_open(monkeypatch):
    from tandem_mip.study.diagnosis.prober import Prober

    ask = Prober.ask

    def never_proves(self, problem, **options):
        result = ask(self, problem, **options)
        return result if result.objective is not None else tm.solve(problem, "ils:effort=0")

    monkeypatch.setattr(Prober, "ask", never_proves)
    result = tm.solve(reference("flow-infeasible-balance"))
    assert [each["nearest"] for each in result.suggestions] == [False]
    assert "not proven to be the smallest" in said(result)
