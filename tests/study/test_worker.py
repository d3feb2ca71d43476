import time
from contextlib import closing

from tandem_mip.engine.execute import GRACE_SECONDS
from tandem_mip.engine.methods import Method
from tandem_mip.engine.run import Settings
from tandem_mip.study.running.task import Task
from tandem_mip.study.running.worker import Worker
from tests.support import reference


def test_a_run_does_not_start_beside_a_slow_warm_up():
    events = []

    def search(problem, run):
        events.append("began")
        if len(events) == 1:
            time.sleep(GRACE_SECONDS + 0.5)
        events.append("ended")
        run.statistics["events"] = list(events)

    with closing(Worker()) as worker:
        record = worker.run(
            Task(reference("P01"), Method("slow", search, ("flow",), ""), Settings())
        )
    assert record["statistics"]["events"] == ["began", "ended"] * 2
