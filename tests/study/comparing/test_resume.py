import json
import shutil
import signal
import subprocess
import sys
import threading
import time

import pytest

import tandem_mip as tm
from tandem_mip.study.running.journal import Journal
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
PLUGINS = FIXTURES / "plugins.py"


def saved(folder):
    path = folder / "runs.jsonl"
    return path.read_text().splitlines() if path.exists() else []


def wait_for_runs(folder, count):
    deadline = time.monotonic() + 200
    while len(saved(folder)) < count and time.monotonic() < deadline:
        time.sleep(0.02)


def outcomes(study):
    return [(run.instance, run.seed, run.status, run.objective) for run in study.runs]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_study_resumes_and_repeats_nothing(cli, tmp_path, name):
    arguments = ["compare", "P01", "--eta", "0", "1", "--seeds", "20", "--workers", "1"]
    arguments += ["--methods", f"{PLUGINS}:dealt:pause=0.05", "--out", str(tmp_path)]
    with subprocess.Popen([sys.executable, "-m", "tandem_mip", *arguments]) as process:
        wait_for_runs(tmp_path, 4)
        process.send_signal(getattr(signal, name))
    assert process.returncode == (130 if name == "SIGINT" else -9)
    before = saved(tmp_path)
    assert 4 <= len(before) < 21
    assert cli(*arguments).code == 0
    after = saved(tmp_path)
    assert after[: len(before)] == before
    assert len({json.loads(line)["key"] for line in after}) == len(after) == 21


@pytest.mark.slow
def test_only_what_changed_is_run_anew(tmp_path):
    script, out, plant = tmp_path / "mine.py", tmp_path / "out", tm.generate(6)
    shutil.copy(PLUGINS, script)

    def new_runs(plant, settings="", seeds=2):
        before = len(saved(out))
        tm.compare(plant, [f"{script}:dealt{settings}"], seeds=seeds, workers=1, out=out)
        return len(saved(out)) - before

    assert new_runs(plant) == 3
    assert new_runs(plant) == 0
    assert new_runs(plant, seeds=3) == 1
    assert new_runs(plant, ":pause=0.001") == 2
    assert new_runs(plant.replace(max_size=3)) == 3
    script.write_text(script.read_text() + "# Edited.\n")
    assert new_runs(plant) == 2


def test_a_line_cut_off_by_a_kill_costs_that_run_alone(tmp_path):
    shutil.copy(FIXTURES / "format-1" / "runs.jsonl", tmp_path)
    *whole, last = map(json.loads, saved(tmp_path))
    (tmp_path / "runs.jsonl").write_bytes((tmp_path / "runs.jsonl").read_bytes()[:-20])
    with Journal(tmp_path) as journal:
        assert [journal[record["key"]] for record in whole] == whole
        assert last["key"] not in journal
        journal.add(last)
    with Journal(tmp_path) as journal:
        assert journal[last["key"]] == last


@pytest.mark.slow
def test_dask_gives_the_same_results_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    study = {"sources": tm.generate(8), "methods": [f"{PLUGINS}:dealt:pause=0.05"], "seeds": 40}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        victim = psutil.Process(cluster.workers[0].pid)
        killer = threading.Thread(target=lambda: (wait_for_runs(tmp_path, 5), victim.kill()))
        killer.start()
        remote = tm.compare(**study, scheduler=cluster.scheduler_address, out=tmp_path)
        killer.join()
        assert not victim.is_running()
    assert outcomes(remote) == outcomes(tm.compare(**study))
    assert len(saved(tmp_path)) == 41
