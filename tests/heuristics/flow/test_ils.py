"""`ils` on large sparse plants, where it anneals."""

import numpy as np
import pytest

import tandem_mip as tm
from tandem_mip.heuristics.flow.ils import search


@pytest.mark.parametrize(
    "rules",
    [{}, {"together": [("S1", "S2")], "apart": [("S3", "S4")]}, {"problem": "multiload"}],
    ids=["sizes", "pairs", "multiload"],
)
def test_annealing_keeps_the_rules_and_repeats_itself(rules):
    problem = tm.generate(110, routed=True, loops=10, max_size=12, **rules)
    first, second = (tm.solve(problem, "ils:effort=0.005") for _ in range(2))
    assert first.status == "feasible"
    assert first.design == second.design


@pytest.mark.slow
def test_annealing_beats_the_tabu_search_alone(monkeypatch):
    problem = tm.generate(400, routed=True, loops=20, max_size=22)
    annealed = tm.solve(problem, "ils:effort=0.002").objective
    monkeypatch.setattr(search, "ANNEAL_FROM", 10**9)
    assert annealed < tm.solve(problem, "ils:effort=0.002").objective


def test_a_large_plant_with_no_flow_gets_a_design():
    assert tm.solve(np.zeros((120, 120)), "ils", loops=6, max_size=20).objective == 0
