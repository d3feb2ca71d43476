"""The Pyomo models that a user can have of `flow` and `multiload`."""

from typing import Any

from tandem_mip.exact.mip.formulations import FORMULATIONS, refuse_too_large
from tandem_mip.problems.balanced import BalancedProblem

DEFAULT = "compact"


def build(problem: BalancedProblem, name: str = DEFAULT) -> Any:
    refuse_too_large(name, problem)
    return FORMULATIONS[name].build(problem)
