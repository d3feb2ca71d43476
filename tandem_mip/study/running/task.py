"""One run, and the record that it leaves."""

import math
from dataclasses import dataclass
from typing import Any

from tandem_mip.engine.methods import Method
from tandem_mip.engine.result import Result
from tandem_mip.engine.run import Settings
from tandem_mip.problems.plant import Problem
from tandem_mip.study.plugins.resolving import is_plugin

RUN_FORMAT = 1
LONGEST_TRACE = 120
HUNG = "It hung: it was stopped after the time limit."

Record = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """`key` is the same exactly when the run would be. A reference also draws random designs."""

    problem: Problem
    method: Method
    settings: Settings
    key: str = ""
    is_reference: bool = False


def failure(task: Task, cause: str, seconds: float) -> Record:
    return {
        "format": RUN_FORMAT,
        "key": task.key,
        "instance": task.problem.name,
        "method": task.method.name,
        "seed": task.settings.seed,
        "status": "failed",
        "objective": None,
        "bound": None,
        "seconds": seconds,
        "cause": cause,
        "design": None,
        "vehicles": None,
        "statistics": {},
        "trace": [],
    }


def record_of(task: Task, result: Result) -> Record:
    """A user's method has failed unless it gave a feasible design. Ours may find none."""
    status, cause = str(result.status), ""
    if result.violations:
        cause = f"Its design breaks a rule. {result.violations[0].message}"
    elif status == "unknown":
        cause = HUNG if result.statistics.get("left_running") else "It found no feasible design."
    if status == "unknown" and is_plugin(task.method):
        status = "failed"
    return failure(task, cause, result.seconds) | {
        "status": status,
        "objective": result.objective,
        "bound": result.bound,
        "design": result.design and result.design.loops,
        "vehicles": result.design and result.design.vehicles,
        "statistics": result.statistics,
        "trace": _thinned(list(result.trace)),
    }


def _thinned(trace: list[Any]) -> list[Any]:
    """Evenly spaced moments, and the first with the final objective."""
    stride = math.ceil(len(trace) / LONGEST_TRACE) or 1
    arrival = next((place for place, each in enumerate(trace) if each[1] == trace[-1][1]), 0)
    kept = sorted({*range(0, len(trace), stride), arrival, len(trace) - 1}) if trace else []
    return [list(trace[place]) for place in kept]
