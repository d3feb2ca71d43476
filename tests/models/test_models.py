"""The Pyomo models on each solver, and their way out to files and to PuLP."""

import math

import highspy
import numpy as np
import pulp
import pyomo.environ as pyo
import pyscipopt
import pytest

import tandem_mip as tm
from tandem_mip.solvers import cbc
from tests.hard import MODELS
from tests.support import (
    ANSWERS,
    AWKWARD_NAMES,
    all_designs,
    assert_proves,
    brute_force,
    random_problem,
    reference,
)

slow = pytest.mark.slow


def assert_the_model_proves(result, optimum, rel=1e-9):
    """Our own search would also make up for a wrong model, so it must have had no need to."""
    assert_proves(result, optimum, rel)
    assert result.statistics.get("claim") != "refuted"
    assert result.statistics.get("lp_bound", 0) <= optimum * (1 + 1e-7) + 1e-9


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 16), marks=slow)])
@pytest.mark.parametrize("kind", ["flow", "multiload"])
@pytest.mark.parametrize(("method", "solver"), MODELS)
def test_agrees_with_brute_force(method, solver, kind, seeds):
    for seed in seeds:
        problem = random_problem(seed, kind, most=5 if kind == "multiload" else 6)
        result = tm.solve(problem, method, solver=solver, warm_start=seed % 2, explain=False)
        assert_the_model_proves(result, brute_force(problem))


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 25), marks=slow)])
def test_model_i_agrees_with_brute_force_under_the_capability_rule(seeds):
    for seed in seeds:
        problem = random_problem(seed, capability=True, most=6)
        result = tm.solve(problem, "model-i", warm_start=False, explain=False)
        assert_the_model_proves(result, brute_force(problem))


@pytest.mark.parametrize("seeds", [range(100, 103), pytest.param(range(103, 120), marks=slow)])
@pytest.mark.parametrize(("method", "solver"), MODELS)
def test_claims_nothing_false_on_flows_of_any_size(method, solver, seeds):
    for seed in seeds:
        problem = random_problem(seed, most=6, wide=True)
        result = tm.solve(problem, method, solver=solver, warm_start=False, explain=False)
        assert_proves(result, brute_force(problem))


@pytest.mark.parametrize(
    ("method", "solver", "name"),
    [
        *((*pairing, name) for pairing in MODELS for name in ("P02", "flow-infeasible-balance")),
        *(("compact", "highs", name) for name in ("flow-large-values", "flow-pins", "P06")),
        ("compact", "scip", "multiload-8-penalty-200"),
        pytest.param("compact", "highs", "P08", marks=slow),
        pytest.param("model-i", "scip", "multiload-8-penalty-200", marks=slow),
        pytest.param("model-ii", "highs", "multiload-8-penalty-200", marks=slow),
        pytest.param("model-i", "scip", "sigma-9", marks=slow),
    ],
)
def test_meets_the_reference_answer(method, solver, name):
    result = tm.solve(reference(name), method, solver=solver, explain=False)
    assert_the_model_proves(result, ANSWERS[name].get("objective", math.inf), rel=1e-8)


@pytest.mark.parametrize("rank", [-2, pytest.param(-1, marks=slow)])
@pytest.mark.parametrize("kind", ["flow", pytest.param("multiload", marks=slow)])
@pytest.mark.parametrize(("method", "solver"), MODELS)
def test_the_solver_takes_the_start(method, solver, kind, rank):
    problem = tm.generate(6, problem=kind, loops=2, max_size=3, horizon=1e4)
    ranked = sorted(all_designs(problem), key=lambda design: problem.score(design).objective)
    start = ranked[rank]
    result = tm.solve(problem, method, solver=solver, start=start)
    first = result.statistics["first_objective"]
    assert first == pytest.approx(problem.score(start).objective, rel=1e-5)
    assert result.objective < first


@pytest.mark.parametrize(
    ("method", "solver"),
    [MODELS[0], *(pytest.param(*each, marks=slow) for each in MODELS[1:4]), *MODELS[4:6]],
)
def test_a_short_time_limit_gives_a_design_and_a_valid_bound(method, solver):
    result = tm.solve("P12", method, solver=solver, time_limit=0.7, start=tm.solve("P12"))
    assert result.status == "feasible"
    assert 0 <= result.bound < ANSWERS["P12"]["objective"] <= result.objective


def test_cbc_out_of_time_is_never_infeasible():
    for limit in (0.02, 0.1, 0.3):
        result = tm.solve("P10", "model-ii", solver="cbc", time_limit=limit, warm_start=False)
        assert result.status in ("unknown", "feasible")


def test_a_design_that_misses_a_limit_by_a_hair_is_excluded():
    free = tm.generate(6, loops=2, max_size=3)
    share = min(loop["flow"] for loop in tm.solve(free).loops) / free.total_flow
    problem = free.replace(eta=(share * (1 + 2e-9), 1))
    for method, solver in MODELS:
        assert_proves(tm.solve(problem, method, solver=solver, explain=False), brute_force(problem))


def test_huge_flows_are_scaled():
    problem = tm.read(reference("P02").flows * 1e16, loops=2, eta=(0.15, 0.4))
    assert_proves(tm.solve(problem, "compact", warm_start=False), brute_force(problem))
    assert_proves(tm.solve_model(tm.build_model(problem)), brute_force(problem))


def test_the_number_of_threads_can_change():
    assert {tm.solve("P02", "compact", threads=count).status for count in (1, 2, 1)} == {"optimal"}


@pytest.mark.parametrize(
    ("source", "arguments", "cause"),
    [
        ("P01", {"method": "model-i", "solver": "highs"}, "nonlinear.*scip"),
        (reference("sigma-9"), {"method": "compact"}, "cannot express the capability.*model-i"),
        (reference("sigma-9"), {"method": "model-ii"}, "cannot express the capability"),
        (tm.generate(200), {"method": "model-ii"}, "31,840,000 products.*auto"),
    ],
)
def test_refusals_name_a_way_out(source, arguments, cause):
    with pytest.raises(tm.InputError, match=cause):
        tm.solve(source, **arguments)


def test_another_cbc_can_be_named(monkeypatch):
    monkeypatch.setenv("TANDEM_MIP_CBC", "no-such-cbc")
    with pytest.raises(tm.InputError, match="no CBC program at no-such-cbc"):
        tm.solve("P01", "compact", solver="cbc")


@pytest.mark.parametrize("method", ["model-ii", "compact"])
@pytest.mark.parametrize("name", ["P02", "multiload-8-penalty-200"])
def test_pulp_reaches_the_same_optimum(method, name):
    problem = tm.to_pulp(tm.build_model(reference(name), method))
    problem.solve(pulp.COIN_CMD(path=cbc.executable(), msg=False))
    assert problem.objective.value() == pytest.approx(ANSWERS[name]["objective"])


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".nl"])
@pytest.mark.parametrize("method", ["model-i", "model-ii", "compact"])
def test_an_exported_file_has_the_same_optimum(cli, tmp_path, method, suffix):
    path = tmp_path / f"model{suffix}"
    assert cli("export", "P02", "--method", method, "--out", path).code == 0
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(ANSWERS["P02"]["objective"])
    assert list(tmp_path.iterdir()) == [path]


def test_pulp_and_highs_read_an_mps_file_with_its_integers(tmp_path):
    tm.export("P02", tmp_path / "model.mps")
    variables, _ = pulp.LpProblem.fromMPS(str(tmp_path / "model.mps"))
    assert variables["x(0_0)"].cat == pulp.LpInteger
    assert highspy.Highs().readModel(str(tmp_path / "model.mps")) == highspy.HighsStatus.kOk


@pytest.mark.parametrize("suffix", [".lp", ".gms"])
def test_no_name_enters_a_model_file(tmp_path, suffix):
    problem = tm.read(np.ones((4, 4)), stations=AWKWARD_NAMES, name="=1+1", loops=2)
    tm.export(problem, tmp_path / f"model{suffix}")
    text = (tmp_path / f"model{suffix}").read_text()
    assert "one_loop" in text
    assert not any(name in text for name in AWKWARD_NAMES)


def test_quotients_do_not_fit_an_lp_file(cli, tmp_path):
    flags = "--problem", "multiload", "--method", "model-i", "--out"
    assert "Write .nl or .gms" in cli("export", "P01", *flags, tmp_path / "model.lp").err
    assert cli("export", "P01", *flags, tmp_path / "model.gms").code == 0


def test_an_extended_model_is_solved_with_its_new_row():
    plain = tm.solve("P02")
    first, second = plain.design.loops[0][:2]
    model = tm.build_model("P02")
    model.mine = pyo.Constraint(model.loops, rule=lambda m, j: m.x[first, j] + m.x[second, j] <= 1)
    pair = [plain.problem.stations[first], plain.problem.stations[second]]
    assert_proves(tm.solve_model(model), brute_force(plain.problem.replace(apart=[pair])))


def test_a_model_with_another_objective_proves_nothing():
    model = tm.build_model("P02")
    model.cost.expr += 1000
    result = tm.solve_model(model)
    assert (result.status, result.bound) == ("feasible", 0)
    assert "does not apply" in result.notes[-1]
