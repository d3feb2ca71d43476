"""Which solver takes a model."""

from importlib import import_module
from typing import Any

import pyomo.environ as pyo

from tandem_mip.base.errors import InputError, unknown
from tandem_mip.engine.run import SOLVERS
from tandem_mip.solvers.job import Job
from tandem_mip.solvers.matrix import is_linear


def solver_for(linear: bool, wanted: str | None) -> str:
    if wanted is not None and wanted not in SOLVERS:
        raise unknown("solver", wanted, SOLVERS)
    if not linear and wanted in ("highs", "cbc"):
        raise InputError(
            f"This model is nonlinear: it multiplies variables, and {wanted} solves only linear "
            "models. Use --solver scip, or its linear form, --method model-ii."
        )
    return wanted or ("highs" if linear else "scip")


def solver_for_model(model: Any, wanted: str | None) -> str:
    """The same for a user's model, which is also checked to be one that can be solved."""
    if not isinstance(model, pyo.ConcreteModel):
        raise InputError(f"A formulation must be a Pyomo ConcreteModel, not {model!r:.60}.")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or objectives[0].sense != pyo.minimize:
        raise InputError("The model must have one active objective, and minimise it.")
    if not hasattr(model, "use") and not (hasattr(model, "x") and model.x.dim() == 2):
        raise InputError("The model needs binary variables x[i, j]: station i is in loop j.")
    return solver_for(is_linear(model), wanted)


def run_job(job: Job, solver: str) -> Job:
    if not job.run.stopped:
        import_module(f"tandem_mip.solvers.{solver}").solve(job)
    return job
