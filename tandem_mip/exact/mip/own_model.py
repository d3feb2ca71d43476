"""A user's own or extended model as a method. What is proven then holds for that model."""

import math
from typing import Any

from tandem_mip.base.text import number
from tandem_mip.engine.run import Run
from tandem_mip.exact.mip.conditioning import magnitude
from tandem_mip.exact.mip.formulations import MARGIN, record_statistics
from tandem_mip.models.designs import design_in
from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.solvers.choice import run_job, solver_for_model
from tandem_mip.solvers.job import Job

# A solver's absolute tolerances, for a model whose numbers we may not scale.
ABSOLUTE_MARGIN = 1e-7


def solve_as_stated(model: Any, problem: Problem, run: Run) -> Job:
    """The solver's last design is the answer. Its bound counts if the referee agrees on that."""
    solver = solver_for_model(model, run.settings.solver)
    run.statistics["finished"] = False  # It stays so if the solver is left behind.
    job = run_job(Job(model, run), solver)
    record_statistics(job, solver)
    run.notes.append("The status is about the model as it was given, with any rows added to it.")
    run.statistics["finished"] = job.finished
    if job.objectives:
        run.statistics["model_objective"] = stated = job.objectives[-1]
        scored = run.submit(design_in(model)).objective
        if not math.isclose(stated, scored, rel_tol=1e-6, abs_tol=ABSOLUTE_MARGIN):
            run.notes.append(
                f"The model gives its design the objective {number(stated)}, and the referee "
                f"{number(scored)}. So the solver's bound does not apply."
            )
            return job
    if job.objectives or job.finished:
        largest = magnitude(problem) if isinstance(problem, BalancedProblem) else 1.0
        run.prove(job.bound - max(MARGIN * largest, ABSOLUTE_MARGIN))
    return job
