"""What a solver is given, and how it reports."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from tandem_mip.engine.run import Run
from tandem_mip.solvers.scaling import Scaling


@dataclass
class Job:
    """One solve of a Pyomo model that minimises, on the clock of `run`.

    `start` gives some variables values, and the solver works out the rest. `objectives` lists the
    solutions that the solver held, in order. `finished` means that its search was complete.
    The solver sees the model under `scaling`, and reports in those units.
    """

    model: Any
    run: Run
    start: Sequence[tuple[Any, int]] = ()
    on_solution: Callable[[], None] = lambda: None
    on_bound: Callable[[float], None] = lambda _: None
    scaling: Scaling = field(default_factory=Scaling)
    objectives: list[float] = field(default_factory=list)
    bound: float = -math.inf
    finished: bool = False
    statistics: dict[str, Any] = field(default_factory=dict)

    def found(self, variables: Iterable[Any], values: Iterable[float], objective: float) -> None:
        """Load a solution into the model."""
        for variable, value in zip(variables, values, strict=True):
            value = float(value) * self.scaling.unit(variable)
            whole = not variable.is_continuous()
            variable.set_value(round(value) if whole else value, skip_validation=True)
        self.objectives.append(objective * self.scaling.objective_unit)
        self.on_solution()

    def bounded(self, bound: float) -> None:
        """Infinity means that the model is infeasible."""
        bound *= self.scaling.objective_unit
        if bound > self.bound:
            self.bound = bound
            self.on_bound(bound)

    def finish(self, bound: float) -> None:
        self.finished = True
        self.bounded(bound)

    def fail(self, solver: str, cause: str) -> None:
        self.finished = False
        self.run.notes.append(f"{solver} failed: {cause}. Try another --solver, or --method auto.")
