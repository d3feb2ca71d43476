"""Run a plan, resuming where it stopped, and gather the outcome."""

import os
import platform
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from itertools import chain
from typing import Any

from tandem_mip import __version__
from tandem_mip.base.text import data_frame, html_notes, html_table
from tandem_mip.files.tables.names import counted
from tandem_mip.problems.plant import Problem
from tandem_mip.study.comparing import scoring, statistics
from tandem_mip.study.comparing.plan import Plan
from tandem_mip.study.plugins.resolving import is_plugin
from tandem_mip.study.running.journal import Journal
from tandem_mip.study.running.pools import run_locally, run_on_dask
from tandem_mip.study.running.sampling import random_objective
from tandem_mip.study.running.task import RUN_FORMAT, Record

MOST_TRACED = 6
LIBRARIES = ("numpy", "numba", "scipy", "highspy", "pyomo", "pyscipopt", "pulp")


@dataclass(repr=False)
class Comparison:
    """`runs` has a named tuple for each run, and `references` one for each instance.

    `exact` has the exact methods' sizes, with and without a warm start. `traces` holds, for the
    largest instances, the moments of each method's first run. `own` names the user's methods, and
    `labels` has each method's short name in tables.
    """

    runs: list[scoring.Row] = field(default_factory=list)
    references: list[scoring.Reference] = field(default_factory=list)
    exact: list[dict[str, Any]] = field(default_factory=list)
    traces: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    setup: dict[str, str] = field(default_factory=dict)
    interrupted: bool = False
    own: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def label(self, method: str) -> str:
        return self.labels.get(method, method)

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """A row of figures for each method."""
        return statistics.summary(self.runs)

    @cached_property
    def tests(self) -> list[dict[str, Any]]:
        """A paired test for each two methods that share enough instances."""
        return statistics.paired_tests(statistics.scores_of(self.runs))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RUN_FORMAT,
            "interrupted": self.interrupted,
            "summary": self.summary,
            "tests": self.tests,
            "references": [reference._asdict() for reference in self.references],
            "exact": self.exact,
            "runs": [run._asdict() for run in self.runs],
            "setup": self.setup,
            "labels": self.labels,
            "notes": self.notes,
        }

    def to_frame(self) -> Any:
        """A pandas data frame with one row a run."""
        return data_frame(self.runs, columns=scoring.Row._fields)

    def __repr__(self) -> str:
        counts = len(self.summary), len(self.references), len(self.runs)
        return ", ".join(map(counted, counts, ("method", "instance", "run")))

    def _repr_html_(self) -> str:
        def shown(value: Any) -> Any:
            return round(value, 3) if isinstance(value, float) else value

        rows = [
            {key.replace("_pct", " %").replace("_", " "): shown(v) for key, v in line.items()}
            | {"method": self.label(line["method"])}
            for line in self.summary
        ]
        return html_table(rows, repr(self)) + html_notes(self.notes)


def conduct(
    plan: Plan,
    journal: Journal,
    workers: int,
    scheduler: str | None,
    on_progress: Callable[[int, int], None],
) -> Comparison:
    """Run what the journal lacks. After Ctrl-C, the comparison is of the runs that finished."""
    saved = [task.key in journal for task in plan.tasks()]
    done, interrupted = sum(saved), False
    tasks = (task for task, have in zip(plan.tasks(), saved, strict=True) if not have)
    on_progress(done, len(saved))
    try:
        pool = run_locally(tasks, workers) if scheduler is None else run_on_dask(tasks, scheduler)
        with closing(pool) as records:
            for record in records if done < len(saved) else ():
                journal.add(record)
                done += 1
                on_progress(done, len(saved))
    except KeyboardInterrupt:
        interrupted = True
    comparison = _gather(plan, journal)
    comparison.interrupted = interrupted
    comparison.setup = dict(_setup(plan, "Dask" if scheduler else f"{workers} local"))
    return comparison


def _gather(plan: Plan, journal: Journal) -> Comparison:
    users = [method.name for method in plan.methods if is_plugin(method)]
    comparison = Comparison(own=users, labels=plan.labels, notes=plan.notes)
    by_size = sorted(plan.problems, key=lambda problem: len(problem.stations))
    traced = {problem.name for problem in by_size[-MOST_TRACED:]}
    for problem in plan.problems:
        key = plan.reference(problem).key
        own = [journal[key]] if key in journal else []
        exact = list(scoring.exact_rows(plan, problem, journal))
        records = chain(own, exact, scoring.records_of(plan, problem, journal))
        by_chance = _random_objective(problem, own[0]) if own else None
        reference = scoring.reference_of(problem, records, by_chance)
        comparison.references.append(reference)
        comparison.exact += exact
        for record in scoring.records_of(plan, problem, journal):
            comparison.runs.append(scoring.row_of(record, reference))
            if problem.name in traced and reference.has_design and record["objective"] is not None:
                moments = [*record["trace"], [record["seconds"], record["objective"], None]]
                comparison.traces.setdefault(problem.name, {}).setdefault(record["method"], moments)
    return comparison


def _random_objective(problem: Problem, reference: Record) -> float | None:
    """An older run file, or a reference that failed, does not have it."""
    saved: float | None = reference.get("random_objective")
    return saved if "random_objective" in reference else random_objective(problem)


def _setup(plan: Plan, workers: str) -> Iterator[tuple[str, str]]:
    settings = plan.settings
    labelled = ((plan.labels[method.name], method.name) for method in plan.methods)
    yield "Methods", ", ".join(" = ".join(dict.fromkeys(names)) for names in labelled)
    yield "Seeds", f"{settings.seed} to {settings.seed + plan.seeds - 1}"
    yield "Time limit", f"{settings.time_limit:g} s a run, {plan.reference_time:g} s a reference"
    yield "Solver", settings.solver or "each model's default"
    yield "Workers", f"{workers}, with at most {settings.threads} thread(s) a run"
    yield "Machine", f"{platform.platform()}, {os.cpu_count()} cores"
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    yield "Versions", f"tandem-mip {__version__}, Python {platform.python_version()}, {libraries}"
