"""--period and --load-size turn any source's flows into loads an hour, and say so."""

import json

import numpy as np
import pandas as pd
import pytest

import tandem_mip as tm

NAMES = ["A", "B", "C", "D"]
YEARLY = np.array([[0, 8, 0, 0], [0, 0, 2, 0], [0, 0, 0, 6], [4, 0, 0, 0]]) * 100_000
UNITS = ["--period", 2000, "--load-size", 50]


@pytest.fixture
def chart(tmp_path):
    pd.DataFrame(YEARLY, NAMES, NAMES).to_csv(tmp_path / "year.csv")
    return tmp_path / "year.csv"


@pytest.fixture
def floor(tmp_path):
    (tmp_path / "floor.csv").write_text("name,x,y\nA,0,0\nB,0,9\nC,20,9\nD,20,0\n")
    return ["--problem", "workload", "--loops", 2, "--stations", tmp_path / "floor.csv"]


def sources(chart):
    problem = tm.read(chart, loops=2)
    tm.write(problem, instance := chart.with_suffix(".json"))
    frame = pd.DataFrame(YEARLY, NAMES, NAMES)
    return [chart, frame, YEARLY, YEARLY.tolist(), instance, problem, problem.to_dict()]


def test_every_kind_of_source_is_divided_once(chart):
    for source in sources(chart):
        problem = tm.read(source, loops=2, period=2000, load_size=50)
        assert problem.flows.tolist() == (YEARLY / 100_000).tolist()
        assert problem.notes[-1] == (
            "Every flow was divided by 2000 hours (--period) and by 50 parts (--load-size): "
            "a total of 2000000 is now 20 loads an hour."
        )
        assert tm.read(problem).total_flow == 20


def test_each_works_alone_and_on_a_problem_with_no_other_rule(chart):
    problem = tm.read(chart, loops=2)
    assert tm.read(problem, period=0.5).total_flow == 4e6
    assert tm.read(problem, load_size=3).total_flow == pytest.approx(2e6 / 3)


def test_a_horizon_keeps_its_value_with_a_warning(chart):
    problem = tm.read(chart, loops=2, horizon=90, period=8)
    assert problem.horizon == 90
    assert problem.notes[-1].startswith("Warning: the horizon was not divided")


@pytest.mark.parametrize("value", [0, -8, "day", float("nan"), float("inf"), True, [8]])
@pytest.mark.parametrize("name", ["period", "load_size"])
def test_a_bad_value_is_refused_by_its_flag(name, value):
    with pytest.raises(tm.InputError, match=f"--{name.replace('_', '-')} is the"):
        tm.read(YEARLY, loops=2, **{name: value})


def test_an_overload_names_the_flags_that_mend_it(chart, floor, tmp_path, cli):
    (design := tmp_path / "design.csv").write_text("station,loop\nA,1\nB,1\nC,2\nD,2\n")
    overloaded = cli("check", chart, design, *floor, "--json")
    [first, *_] = json.loads(overloaded.out)["violations"]
    assert "--period HOURS" in str(first)
    assert "--load-size K" in str(first)
    assert json.loads(cli("check", chart, design, *floor, *UNITS, "--json").out)["violations"] == []


@pytest.mark.slow
def test_an_infeasible_floor_names_the_flags_that_mend_it(chart, floor, cli):
    command = ["solve", chart, *floor, "--method", "enumeration", "--json"]
    result = json.loads(cli(*command).out)
    assert result["status"] == "infeasible"
    assert "--period HOURS" in str(result["notes"])
    assert json.loads(cli(*command, *UNITS).out)["status"] == "optimal"


@pytest.mark.parametrize("command", ["solve", "check", "convert", "export", "compare"])
def test_the_commands_that_read_a_chart_take_the_flags(command, cli):
    shown = cli(command, "--help").out
    assert all(flag in shown for flag in ("--column", "--period", "--load-size"))


def test_a_flag_for_charts_is_not_ignored_in_silence_elsewhere(chart):
    for source in sources(chart)[2:]:
        with pytest.raises(tm.InputError, match="--column is for a table of records"):
            tm.read(source, loops=2, column="from=A")
        assert "so --rows did nothing" in tm.read(source, loops=2, rows="to").notes[-1]
