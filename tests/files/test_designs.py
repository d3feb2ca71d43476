"""Designs in spreadsheets, and files of format 1."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import tandem_mip as tm
from tandem_mip.files.designs.by_name import read_design
from tests.fixtures.sheets import write_csv, write_workbook

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"
KINDS = ["flow", "multiload", "workload"]
NAMES = [
    "=1+1",
    "'=1+1",
    "@x",
    "007",
    "a",
    "A",
    " Total",
    'Säge, "neu"',
    "-",
    "1.0",
    "1",
    "station",
]


def result_for(problem, design):
    score = problem.score(design)
    facts = {"objective": score.objective, "bound": None, "method": "given", "seed": 0}
    return tm.Result(
        problem=problem, status="feasible", seconds=0, design=design, loops=score.loops, **facts
    )


def saved_result(kind, **rules):
    problem = tm.read(FORMAT_1 / f"{kind}.json", **rules)
    return result_for(problem, read_design(problem, FORMAT_1 / f"{kind}-result.json"))


def rows_of(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("kind", KINDS)
def test_files_of_format_1_open_whole(kind):
    instance, result = FORMAT_1 / f"{kind}.json", FORMAT_1 / f"{kind}-result.json"
    problem, saved = tm.read(instance), json.loads(result.read_text())
    assert {"format": 1} | problem.to_dict() == json.loads(instance.read_text())
    score = tm.check(problem, result)
    assert score.feasible
    assert score.objective == pytest.approx(saved["objective"])
    for loop, saved_loop in zip(score.loops, saved["loops"], strict=True):
        assert saved_loop.keys() <= loop.keys()
        assert all(
            loop.get(key) == saved_loop.get(key) for key in ("stations", "capacity", "route")
        )
    assert saved.keys() <= saved_result(kind).to_dict().keys()


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_design_reads_back(tmp_path, kind, suffix):
    result = saved_result(kind)
    tm.write(result, path := tmp_path / f"design{suffix}")
    assert read_design(result.problem, path) == result.design


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_awkward_names_and_equal_capacities_read_back(tmp_path, suffix):
    fleet = [{"capacity": 2, "performance": w} for w in (1.125, 1.8)]
    problem = tm.read(
        np.ones((12, 12)), problem="multiload", stations=NAMES, loops=12, vehicles=fleet
    )
    design = tm.Design.from_assignment(range(12), [0, 1] * 6)
    tm.write(result_for(problem, design), path := tmp_path / f"design{suffix}")
    assert read_design(problem, path) == design


def test_no_name_becomes_a_formula(tmp_path):
    problem = tm.read(np.ones((12, 12)), stations=NAMES, loops=1)
    for suffix in (".csv", ".xlsx"):
        tm.write(result_for(problem, problem.design([0] * 12)), tmp_path / f"design{suffix}")
    cells = openpyxl.load_workbook(tmp_path / "design.xlsx")["design"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows_of(tmp_path / "design.csv"))


def test_a_workload_design_lists_each_route_in_order(tmp_path):
    tm.write(result := saved_result("workload"), tmp_path / "design.csv")
    heading, *rows = rows_of(tmp_path / "design.csv")
    assert heading == ["station", "loop", "route order", "workload", "transfer point"]
    assert [row[0] for row in rows] == [name for loop in result.loops for name in loop["route"]]
    assert [row[0] for row in rows if row[4]] == [loop["transfer"] for loop in result.loops]


@pytest.mark.parametrize("name", ["edited.csv", "edited.xlsx", "edited.xls", "edited.ods"])
def test_a_moved_station_takes_the_vehicle_of_its_new_loop(tmp_path, name):
    problem = tm.read(np.ones((4, 4)), problem="multiload", loops=2)
    tm.write(result_for(problem, tm.Design(((0, 1), (2, 3)), (0, 2))), tmp_path / "design.csv")
    heading, *rows = rows_of(tmp_path / "design.csv")
    rows[1][1], rows[2][1] = 2, 1
    rows = [["My changes"], [], [*map(str.title, heading), "Why"], *rows[::-1], [], ["Kim, May"]]
    if name.endswith(".csv"):
        write_csv(tmp_path / name, rows, separator=";", encoding="utf-16")
    else:
        write_workbook(tmp_path / name, Notes=[["Draft"]], Design=rows)
    assert read_design(problem, tmp_path / name) == tm.Design(((0, 2), (1, 3)), (0, 2))


def design_file(folder, text):
    return write_csv(folder / "design.csv", [line.split(",") for line in text.split(" / ")])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,loop / S1,1 / S2,1 / S3,2", "S4 is in no loop."),
        ("station,loop / S1,1 / S2,1 / S3,2 / S4,", "S4 is in no loop."),
        ("station,loop / S1,A / S2,A / S3,B / S4,B / s1,B", "S1 is listed 2 times."),
    ],
)
def test_a_missing_or_repeated_station_is_left_to_the_referee(tmp_path, text, message):
    score = tm.check(np.ones((4, 4)), design_file(tmp_path, text), loops=2)
    assert [violation.message for violation in score.violations] == [message]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,loop / S1,1 / S44,1", "A3: Unknown station 'S44'. Did you mean 'S4'?"),
        ("station,loop / S1,A / S44,B", "A3: Unknown station 'S44'"),
        ("station,loop / S1,1 / S2,1.5", "B3: '1.5' is not a loop's number"),
        ("station,loop / S1,1 / S2,two?", "B3: 'two?' is not a loop's number"),
        ("station,loop,capacity / S1,1,1 / S2,1,1 / S3,1,2", "C4: loop 1 has one vehicle"),
        ("station,loop,capacity / S1,1,7", "design.csv: Loop 1 of the design has capacity 7"),
        ("station,loop", "There is no design in"),
    ],
)
def test_a_faulty_design_is_refused(tmp_path, text, message):
    with pytest.raises(tm.InputError, match=re.escape(message)):
        tm.check(np.ones((4, 4)), design_file(tmp_path, text), loops=2, problem="multiload")


def test_the_commands_save_check_and_start_from_a_workbook(tmp_path, cli):
    instance, path = FORMAT_1 / "flow.json", tmp_path / "design.xlsx"
    solved = cli("solve", instance, "--method", "enumeration", "--json", "--out", path)
    checked = cli("check", instance, path, "--json")
    started = cli("solve", instance, "--method", "enumeration", "--json", "--start", path)
    assert len({json.loads(each.out)["objective"] for each in (solved, checked, started)}) == 1
