"""Keep the best design that a paper's method has seen, by that method's own objective."""

import math

from tandem_mip.engine.run import Run
from tandem_mip.heuristics.floor.draft import Draft, aiming_at, new_draft, standing
from tandem_mip.problems.floor.lattice import OBJECTIVE_CODES
from tandem_mip.problems.floor.workload import WorkloadProblem


class Incumbent:
    """Owns the method's `draft`. The referee still scores by the problem's objective."""

    def __init__(self, problem: WorkloadProblem, run: Run, objective: str) -> None:
        self.draft: Draft = aiming_at(new_draft(problem), OBJECTIVE_CODES[objective])
        self._run, self._record = run, (1.0, -math.inf)
        if objective != problem.objective:
            run.notes.append(
                f"This method minimises the objective '{objective}', as in its paper, and its "
                f"design is scored by '{problem.objective}'."
            )

    def challenge(self) -> tuple[float, float]:
        """Submit the draft's design if it is the best so far, and return its standing."""
        found = standing(self.draft)
        if found < self._record:
            self._record = found
            self._run.submit(self.draft.labels)
        return found
