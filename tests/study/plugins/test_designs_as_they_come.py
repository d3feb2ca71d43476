"""Generators, and programs that print a design a line."""

import json
import sys

import pytest

import tandem_mip as tm
from tests.support import ROOT, all_designs, brute_force

PLUGINS = ROOT / "tests" / "fixtures" / "plugins.py"
PLANT = tm.generate(6)
WORST, *_, MIDDLING, BEST = (
    design.assignment.tolist()
    for design in sorted(all_designs(PLANT), key=lambda each: -PLANT.score(each).objective)
)
ONE_LOOP = [0] * 6


def objectives(*designs):
    return [PLANT.score(design).objective for design in designs]


def program(tmp_path, code):
    path = tmp_path / "mine.py"
    path.write_text(f"import json, sys, time\n{code}\n", encoding="utf-8")
    return f'cmd:"{sys.executable}" "{path}"'


def test_each_yielded_design_is_traced_and_the_best_counts():
    def search(problem, rng, time_limit):
        yield from (WORST, ONE_LOOP, tm.Design.from_assignment(BEST), MIDDLING)

    result = tm.solve(PLANT, search)
    assert (result.status, result.objective) == ("feasible", brute_force(PLANT))
    assert [found for _, found, _ in result.trace] == objectives(WORST, BEST)


def test_what_a_generator_returns_counts_too():
    def search(problem, rng, time_limit):
        yield WORST
        return BEST

    assert tm.solve(PLANT, search).objective == brute_force(PLANT)


def test_a_generator_of_loop_indices_is_still_one_design():
    result = tm.solve(PLANT, lambda problem, rng, time_limit: (loop for loop in BEST))
    assert result.objective == brute_force(PLANT)


def test_endless_numbers_are_refused():
    def search(problem, rng, time_limit):
        while True:
            yield 1

    with pytest.raises(tm.InputError, match="yielded a broken design"):
        tm.solve(PLANT, search)


def test_the_time_limit_closes_a_generator():
    closed = []

    def search(problem, rng, time_limit):
        try:
            while True:
                yield WORST
        finally:
            closed.append(True)

    result = tm.solve(PLANT, search, time_limit=0.05)
    assert result.status == "feasible" and closed and "left_running" not in result.statistics


@pytest.mark.parametrize(
    ("step", "cause"),
    [(lambda: 1 / 0, "ZeroDivisionError at test_designs"), (lambda: [0, 1], "yielded a broken")],
)
def test_a_generator_that_goes_wrong_has_failed(step, cause):
    def search(problem, rng, time_limit):
        yield BEST
        yield step()

    with pytest.raises(tm.InputError, match=cause):
        tm.solve(PLANT, search)


@pytest.mark.slow
def test_a_generator_that_overruns_keeps_its_designs_in_a_study():
    methods = {name: f"{PLUGINS}:{name}" for name in ("endless", "yields_then_sleeps")}
    study = tm.compare(tm.generate(12), methods, seeds=1, time_limit=0.5, workers=1)
    assert [(run.status, run.cause) for run in study.runs] == [("feasible", "")] * 2
    (traces,) = study.traces.values()
    assert len(traces["endless"]) > 2


@pytest.mark.parametrize("end", ["print('done')", "time.sleep(100)"])
def test_a_program_may_print_a_design_a_line(tmp_path, end):
    lines = ["banner", WORST, {"iteration": 1}, [1, 2], ONE_LOOP, BEST, MIDDLING]
    code = f"for line in {lines}: print(json.dumps(line))\n{end}"
    result = tm.solve(PLANT, program(tmp_path, code), time_limit=1.5 if "sleep" in end else 60)
    assert result.status == "feasible"
    assert [found for _, found, _ in result.trace] == objectives(WORST, BEST)


@pytest.mark.parametrize("form", ["end=''", "sep=''"])
def test_the_last_design_may_span_lines_and_needs_no_line_end(tmp_path, form):
    code = f"print({WORST})\nprint(json.dumps({BEST}, indent=1), {form})"
    assert tm.solve(PLANT, program(tmp_path, code)).objective == brute_force(PLANT)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [("Säge Fräse Öl Prüfung", "cp1252"), ("Пила Пресс Печь Склад", "cp1251"), ("Δ Säge 锯 b", "")],
)
def test_a_programs_station_names_are_read_in_any_code_page(tmp_path, monkeypatch, names, encoding):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    plant = tm.generate(4).replace(stations=names.split())
    code = "s = json.load(sys.stdin)['stations']\n"
    code += "text = json.dumps([s[::2], s[1::2]], ensure_ascii=False)\n"
    code += f"sys.stdout.buffer.write(text.encode('{encoding}'))" if encoding else "print(text)"
    assert tm.solve(plant, program(tmp_path, code)).design.loops == ((0, 2), (1, 3))


def test_a_plugin_may_print_what_the_code_page_lacks(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    (run,) = tm.compare(PLANT, f"{PLUGINS}:greek", seeds=1, workers=1).runs
    assert (run.status, run.cause) == ("feasible", "")


def test_the_program_that_was_found_is_the_one_that_starts(monkeypatch):
    # As with mine.bat on Windows, only `which` knows where this name leads.
    monkeypatch.setattr("shutil.which", lambda name: sys.executable)
    result = tm.solve(PLANT, f'cmd:no-such-name -c "print({json.dumps(BEST)})"')
    assert result.objective == brute_force(PLANT)
