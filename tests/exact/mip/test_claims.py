"""No outside solver's false claim reaches the user."""

import math

import pytest

import tandem_mip as tm
from tandem_mip.exact.mip import formulations
from tandem_mip.models.designs import values_of
from tandem_mip.solvers import cbc, highs
from tests.hard import FAMILIES, MODELS, false_claims, fault, hard_problem
from tests.support import ANSWERS, all_designs, assert_proves, brute_force, reference

CBC_FAULTS = ["cbc-false-infeasible", "cbc-false-optimal", "cbc-false-optimal-default-and-crash"]


@pytest.mark.parametrize("name", CBC_FAULTS)
@pytest.mark.parametrize("method", ["compact", "model-ii"])
@pytest.mark.parametrize("warm", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_cbc_is_right_where_its_default_tolerances_fail(name, method, warm):
    result = tm.solve(fault(name), method, solver="cbc", warm_start=warm)
    assert_proves(result, brute_force(fault(name)))
    assert result.statistics["claim"] == "confirmed"


@pytest.mark.parametrize("seeds", [[0], pytest.param(range(1, 6), marks=pytest.mark.slow)])
@pytest.mark.parametrize(("method", "solver"), MODELS)
def test_nothing_false_is_claimed_on_the_hard_families(method, solver, seeds):
    for seed in seeds:
        for index, family in enumerate(FAMILIES):
            problem = hard_problem(family, seed, ["flow", "multiload"][(seed + index) % 2], most=5)
            optimum = brute_force(problem)
            result = tm.solve(problem, method, solver=solver, warm_start=seed > 3, explain=False)
            assert_proves(result, optimum)
            assert not list(false_claims(result, optimum))


def says_infeasible(job):
    job.finish(math.inf)


def says_the_worst_design_is_optimal(job):

    problem = job.run.problem
    feasible = [each for each in all_designs(problem) if problem.score(each).feasible]
    worst = max(feasible, key=lambda each: problem.score(each).objective)
    pinned = values_of(job.model, worst)
    for variable, value in pinned:
        variable.bounds = value, value
    highs.solve(job)
    for variable, _ in pinned:
        variable.bounds = 0, 1


@pytest.mark.parametrize("lie", [says_infeasible, says_the_worst_design_is_optimal])
@pytest.mark.parametrize("how", ["cold", "warm", "as stated"])
def test_a_refuted_claim_is_dropped_with_a_note(lie, how, monkeypatch):
    monkeypatch.setattr(cbc, "solve", lie)
    problem = tm.generate(5, loops=2)
    if how == "as stated":
        result = tm.solve_model(tm.build_model(problem), solver="cbc")
    else:
        result = tm.solve(problem, "compact", solver="cbc", warm_start=how == "warm", explain=False)
    assert_proves(result, brute_force(problem))
    assert not list(false_claims(result, result.objective))
    assert result.statistics["claim"] == "refuted"
    assert "our own search refuted" in result.notes[-1]


def test_a_claim_with_no_second_opinion_keeps_its_margin(monkeypatch):
    monkeypatch.setattr(formulations, "second_opinion", lambda run: None)
    assert_proves(tm.solve("P02", "compact"), ANSWERS["P02"]["objective"])
    result = tm.solve(reference("P01", problem="multiload", eta=(0, 2)), "compact")
    assert result.status == "feasible"
    assert 0 < result.gap < 1e-7
    assert "last digits" in result.notes[0]
