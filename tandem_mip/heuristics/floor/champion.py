"""Keep the best design that a paper's method has seen, by that method's own objective."""

import math

from tandem_mip.heuristics.floor.layout import Layout, aiming_at, new_layout, standing
from tandem_mip.problems.floor import OBJECTIVE_CODES
from tandem_mip.problems.workload import WorkloadProblem
from tandem_mip.run import Run


class Champion:
    """Owns the method's `layout`. The referee still scores by the problem's objective."""

    def __init__(self, problem: WorkloadProblem, run: Run, objective: str) -> None:
        self.layout: Layout = aiming_at(new_layout(problem), OBJECTIVE_CODES[objective])
        self._run, self._record = run, (1.0, -math.inf)
        if objective != problem.objective:
            run.notes.append(
                f"This method minimises the objective '{objective}', as in its paper, and its "
                f"design is scored by '{problem.objective}'."
            )

    def challenge(self) -> tuple[float, float]:
        """Submit the layout's design if it is the best so far, and return its standing."""
        found = standing(self.layout)
        if found < self._record:
            self._record = found
            self._run.submit(self.layout.labels)
        return found
