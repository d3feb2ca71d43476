"""Which runs a study needs."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from tandem_mip import __version__
from tandem_mip.engine.methods import METHODS, Method
from tandem_mip.engine.run import Settings
from tandem_mip.files.instances import instance_text
from tandem_mip.problems.plant import Problem
from tandem_mip.study.plugins.resolving import fingerprint, short_label
from tandem_mip.study.running.task import Task


@dataclass(frozen=True)
class Plan:
    """`settings` holds the first seed. Problems and methods have names of their own."""

    problems: Sequence[Problem]
    methods: Sequence[Method]
    seeds: int
    settings: Settings
    reference_time: float

    @cached_property
    def _digests(self) -> dict[str, str]:
        return {problem.name: _digest(instance_text(problem)) for problem in self.problems}

    @cached_property
    def _fingerprints(self) -> dict[str, str]:
        return {method.name: fingerprint(method) for method in self.methods}

    @cached_property
    def labels(self) -> dict[str, str]:
        """A short name for each method. Those that need none keep theirs."""
        methods = sorted(self.methods, key=lambda method: short_label(method) != method.name)
        labels = distinct([short_label(method) for method in methods])
        return {method.name: label for method, label in zip(methods, labels, strict=True)}

    @cached_property
    def notes(self) -> list[str]:
        pairs = product(self.methods, self.problems)
        notes = (note for method, problem in pairs for note in method.objective_notes(problem))
        return list(dict.fromkeys(notes))

    def methods_for(self, problem: Problem) -> list[Method]:
        return [method for method in self.methods if problem.kind in method.problems]

    def reference(self, problem: Problem) -> Task:
        settings = Settings(self.reference_time, threads=self.settings.threads)
        key = _digest(f"{self._digests[problem.name]} {__version__} reference {settings}")
        return Task(problem, METHODS["auto"], settings, key, is_reference=True)

    def runs(self, problem: Problem, method: Method) -> Iterator[Task]:
        for offset in range(self.seeds):
            yield self._task(problem, method, seed=self.settings.seed + offset)

    def cold_run(self, problem: Problem, method: Method) -> Task:
        """An exact method's first run again, without a warm start."""
        return self._task(problem, method, warm_start=False)

    def tasks(self) -> Iterator[Task]:
        for problem in self.problems:
            yield self.reference(problem)
            for method in self.methods_for(problem):
                yield from self.runs(problem, method)
                if method.exact:
                    yield self.cold_run(problem, method)

    def _task(self, problem: Problem, method: Method, **changes: int | bool) -> Task:
        solver = self.settings.solver if method.uses_solver else None
        settings = replace(self.settings, solver=solver, **changes)  # type: ignore[arg-type]
        identity = f"{self._digests[problem.name]} {self._fingerprints[method.name]} {settings}"
        return Task(problem, method, settings, _digest(identity))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:24]


def distinct(names: Sequence[str]) -> list[str]:
    """The names, with a number after each repeat."""
    taken: dict[str, None] = {}
    for name in names:
        fresh, count = name, 1
        while fresh in taken:
            count += 1
            fresh = f"{name} ({count})"
        taken[fresh] = None
    return list(taken)
