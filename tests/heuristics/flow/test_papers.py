"""The steps of `ta`, `sa`, `vns` and `aco`, and their results on small problems."""

import itertools
import math

import numpy as np
import pytest

import tandem_mip as tm
from tandem_mip.engine.methods import METHODS
from tandem_mip.engine.run import Run, Settings
from tandem_mip.heuristics.flow.papers import ant_colony, model_iii, threshold_accepting, vns
from tests.support import ANSWERS, all_designs, brute_force, random_problem, reference


def trial_of(problem, labels, weight=1.0):
    model = model_iii.ModelIII(problem, Run(problem, Settings()), weight)
    return model, model.load(np.array(labels))


def test_the_defaults_are_the_papers():
    assert METHODS["ta"].defaults.items() >= {"threshold": 100, "step": 0.1}.items()
    colony = {"alpha": 1, "beta": 1, "rho": 0.5, "deposit": 100, "cycles": 10_000}
    assert METHODS["aco"].defaults.items() >= colony.items()


@pytest.mark.parametrize("family", [{}, {"capability": True}, {"kind": "multiload"}])
def test_model_iii_is_the_objective_exactly_when_the_design_is_feasible(family):
    for seed in range(25):
        problem = random_problem(seed, most=5, **family)
        for design in all_designs(problem):
            model, _ = trial_of(problem, design.assignment)
            model.trial.fleet[:] = design.vehicles or 0
            value, score = model_iii.value(model.plant, model.trial), problem.score(design)
            assert math.isclose(value, score.objective, abs_tol=1e-11) == score.feasible


def test_the_penalty_is_r_times_the_square():
    problem = tm.read(np.ones((4, 4)), loops=2, eta=(0.5, 1))
    assert trial_of(problem, [0, 0, 1, 1], weight=3)[1] == 8 + 3 * 2 * (6 - 2) ** 2


def test_the_greedy_start_seeds_each_loop_with_the_heaviest_free_pair():
    weights = np.ones((6, 6)) - np.eye(6)
    weights[1, 4] = weights[4, 1] = 9
    weights[1, 2] = weights[2, 1] = 8
    weights[0, 5] = weights[5, 0] = 7
    labels = threshold_accepting.greedy_start(weights, 2, 2, np.random.default_rng(0))
    assert labels[[1, 4, 0, 5]].tolist() == [0, 0, 1, 1]


def test_n1_levels_flows_and_n2_levels_sizes():
    flows = np.zeros((12, 12))
    flows[0, 1], flows[3, 4], flows[8, 9] = 9, 5, 1
    model, _ = trial_of(tm.read(flows, loops=3), [0] * 3 + [1] * 5 + [2] * 4)
    draws = np.linspace(0, 0.99, 30)
    for by_flow, stations, target in ((True, range(3), 2), (False, range(3, 8), 0)):
        moves = {model_iii.levelling_move(model.plant, model.trial, by_flow, u) for u in draws}
        assert moves == {(station, target) for station in stations}


def test_a_shake_moves_as_many_stations_as_its_level():
    problem, labels = tm.generate(12, loops=3), np.arange(12) % 3
    for level in (1, 2, 3, 4):
        shaken = vns._shaken(labels, level, problem, np.random.default_rng(level))
        assert (shaken != labels).sum() == level


def test_a_tour_is_cut_into_its_best_runs():
    problem = tm.generate(7, loops=3, max_size=3)
    model, _ = trial_of(problem, np.arange(7) % 3)
    found = ant_colony._cut(model.plant, model.trial, np.zeros((7, 7)), np.arange(7))
    runs = [each for each in all_designs(problem) if (np.diff(each.assignment) >= 0).all()]
    assert found == min(problem.score(design).objective for design in runs)


@pytest.mark.parametrize("loops", [1, 2, 3, 4])
def test_the_cut_counts_the_six_sigma_term(loops):
    changed = 0
    for seed in range(10):
        plain = tm.generate(11, seed=seed, loops=loops, eta=(0, 0.6))
        problem = plain.replace(capability={"cp": 2, "cpk": 1.5})
        runs = [
            np.searchsorted(cuts, np.arange(11), side="right")
            for cuts in itertools.combinations(range(2, 10), loops - 1)
        ]
        values = [trial_of(problem, each)[1] for each in runs if np.bincount(each).min() > 1]
        found, without = (trial_of(each, runs[0])[0] for each in (problem, plain))
        lengths = [
            ant_colony._cut(each.plant, each.trial, np.zeros((11, 11)), np.arange(11))
            for each in (found, without)
        ]
        assert lengths[0] == pytest.approx(min(values))
        changed += (found.trial.labels != without.trial.labels).any()
    assert changed or loops == 1


@pytest.mark.parametrize("seeds", [16, pytest.param(24, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("method", "family"),
    [
        *((method, {"kind": "multiload", "most": 6}) for method in ("ta", "sa", "vns")),
        *((method, {}) for method in ("ta", "sa", "vns", "aco:cycles=100")),
        ("aco:cycles=100", {"capability": True}),
    ],
)
def test_mostly_finds_the_optimum_of_small_problems(method, family, seeds):
    problems = [random_problem(seed, **family) for seed in range(seeds)]
    cases = [(each, optimum) for each in problems if (optimum := brute_force(each)) < math.inf]
    hits = sum(tm.solve(each, method).objective == pytest.approx(best) for each, best in cases)
    assert hits > len(cases) / 2


@pytest.mark.parametrize("method", ["ta", "sa", "vns", "aco:cycles=300"])
def test_finds_a_design_where_the_balance_is_tight(method):
    assert tm.solve("P08", method).objective >= ANSWERS["P08"]["objective"]


def test_the_colony_can_start_from_positions():
    assert tm.solve("example", "aco:cycles=0").status == "feasible"


def test_vns_chooses_vehicles():
    for name in ("multiload-8-penalty-1", "multiload-8-penalty-1000"):
        assert tm.solve(reference(name), "vns").objective == pytest.approx(
            ANSWERS[name]["objective"]
        )
