"""Keep the best design that a paper's method has seen, by that method's own objective."""

import math

from tandem_mip.engine.methods import METHODS
from tandem_mip.engine.run import Run
from tandem_mip.heuristics.floor.draft import Draft, aiming_at, new_draft, standing
from tandem_mip.problems.floor.lattice import OBJECTIVE_CODES
from tandem_mip.problems.floor.workload import WorkloadProblem


class Incumbent:
    """Owns the method's `draft`. The referee still scores by the problem's objective."""

    def __init__(self, problem: WorkloadProblem, run: Run, name: str) -> None:
        method = METHODS[name]
        draft = aiming_at(new_draft(problem), OBJECTIVE_CODES[str(method.minimises)])
        # A size limit that only follows from the other loops' needs would bar every move at
        # N = n / 2. The papers have none.
        most = problem.max_size or len(problem.stations)
        self.draft: Draft = draft._replace(rules=draft.rules._replace(most=most))
        self._run, self._record = run, (1.0, -math.inf)
        run.notes += method.objective_notes(problem)

    def challenge(self) -> tuple[float, float]:
        """Submit the draft's design if it is the best so far, and return its standing."""
        found = standing(self.draft)
        if found < self._record:
            self._record = found
            self._run.submit(self.draft.labels)
        return found
