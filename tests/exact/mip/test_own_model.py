"""A user's own rows: their scale, their kinds and their names."""

import math

import pyomo.environ as pyo
import pytest

import tandem_mip as tm
from tandem_mip.engine.run import SOLVERS
from tests.hard import MODELS, false_claims, hard_problem
from tests.support import ANSWERS, assert_proves, brute_force, reference

OPTIMUM = ANSWERS["P01"]["objective"]


@pytest.mark.parametrize("scale", [1e-9, pytest.param(1e16, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("method", "solver"), MODELS)
def test_flows_of_any_size_are_scaled(method, solver, scale):
    for kind in ({}, {"problem": "multiload", "penalty": 5 * scale}):
        problem = tm.read(reference("P01").flows[:4, :4] * scale, loops=2, eta=(0.02, 0.9), **kind)
        result = tm.solve_model(tm.build_model(problem, method), solver=solver)
        assert_proves(result, brute_force(problem))
        assert result.statistics["claim"] == "confirmed"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("coefficient", [1e-10, 1e17])
def test_a_row_of_any_size_is_scaled(solver, coefficient):
    model = tm.build_model("P01")
    model.w = pyo.Var(domain=pyo.NonNegativeReals)
    model.mine = pyo.Constraint(expr=coefficient * model.w >= 1)
    result = tm.solve_model(model, solver=solver)
    assert_proves(result, OPTIMUM)
    assert result.statistics["claim"] == "confirmed"
    assert coefficient * model.w.value >= 1 - 1e-6


def test_a_row_that_no_scale_suits_proves_nothing():
    model = tm.build_model("P01")
    model.k = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.mine = pyo.Constraint(expr=1e-10 * model.k + model.x[0, 0] >= 2)
    result = tm.solve_model(model)
    assert result.status != "infeasible"
    assert not list(false_claims(result, OPTIMUM))
    assert "mine span too many digits" in " ".join(result.notes)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_design_that_the_added_rows_forbid_refutes_nothing(solver):
    problem = tm.generate(5, problem="multiload", loops=2)
    first, second = tm.solve(problem).design.loops[0][:2]
    model = tm.build_model(problem)
    model.mine = pyo.Constraint(model.loops, rule=lambda m, j: m.x[first, j] + m.x[second, j] <= 1)
    parts = list(model.component_map())
    result = tm.solve_model(model, solver=solver)
    pair = problem.stations[first], problem.stations[second]
    assert_proves(result, brute_force(problem.replace(apart=[pair])))
    assert result.statistics["claim"] == "unrefuted"
    assert sorted(_members(model, j) for j in model.loops) == list(result.design.loops)
    assert list(model.component_map()) == parts
    model.never = pyo.Constraint(expr=model.size[0] >= 5)
    assert_proves(tm.solve_model(model, solver=solver), math.inf)


def _members(model, loop):
    return tuple(i for i in model.stations if model.x[i, loop].value)


def test_an_sos_constraint_goes_to_scip():
    problem = reference("P01")
    first, second = tm.solve(problem).design.loops[0][:2]
    model = tm.build_model(problem)
    model.mine = pyo.SOSConstraint(
        model.loops, rule=lambda m, j: [m.x[first, j], m.x[second, j]], sos=1
    )
    pair = problem.stations[first], problem.stations[second]
    assert_proves(tm.solve_model(model), brute_force(problem.replace(apart=[pair])))
    for refused in (lambda: tm.solve_model(model, solver="highs"), lambda: tm.to_pulp(model)):
        with pytest.raises(tm.InputError, match="SOS"):
            refused()


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_part_that_no_solver_takes_is_named(solver):
    model = tm.build_model("P01")
    model.flag = pyo.BooleanVar()
    model.mine = pyo.LogicalConstraint(expr=~model.flag)
    with pytest.raises(tm.InputError, match=r"cannot take.*mine"):
        tm.solve_model(model, solver=solver)


def test_names_that_differ_only_in_punctuation_stay_apart(tmp_path):
    model = tm.build_model("P01")
    plain = tm.to_pulp(model)
    names = ["Säge 1", "Säge-1", "Säge_1_2"]
    model.w = pyo.Var(names, bounds=(0, 9))
    model.mine = pyo.Constraint(names, rule=lambda m, name: m.w[name] == names.index(name))
    problem = tm.to_pulp(model)
    assert len({each.name for each in problem.variables()}) == plain.numVariables() + 3
    assert problem.numConstraints() == plain.numConstraints() + 3
    for suffix in (".lp", ".mps", ".gms"):
        tm.export(model, tmp_path / f"model{suffix}")


def test_a_false_claim_of_scip_is_put_to_another_solver():
    problem = hard_problem("last_design", 15)
    result = tm.solve_model(tm.build_model(problem, "model-i"))
    assert_proves(result, brute_force(problem))


@pytest.mark.parametrize("method", ["model-i", "model-ii"])
def test_fixed_and_bounded_variables_are_a_users_rules_too(method):
    problem = tm.generate(5, loops=2)
    first, second = tm.solve(problem).design.loops[0][:2]
    model = tm.build_model(problem, method)
    model.x[first, 0].fix(1)
    model.x[second, 0].setub(0)
    pair = problem.stations[first], problem.stations[second]
    assert_proves(tm.solve_model(model), brute_force(problem.replace(apart=[pair])))
    assert [key for key in model.x if model.x[key].fixed] == [(first, 0)]


def test_a_model_with_every_variable_fixed_has_that_design():
    problem = tm.generate(4, loops=2)
    model = tm.build_model(problem, "model-i")
    for (station, loop), variable in model.x.items():
        variable.fix(int(station % 2 == loop))
    assert_proves(tm.solve_model(model), problem.score([0, 1, 0, 1]).objective)
