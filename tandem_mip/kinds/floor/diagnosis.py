"""What a floor adds to the reasons why no design exists."""

from collections.abc import Iterator

from tandem_mip.problems.floor.workload import WorkloadProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.study.diagnosis.nearest import Changes
from tandem_mip.study.diagnosis.overload import workload_rule
from tandem_mip.study.diagnosis.rules import Rule


def advice(problem: Problem) -> list[str]:
    """What to say beside a design."""
    return []


def own_rules(problem: WorkloadProblem) -> Iterator[Rule]:
    yield workload_rule(problem)


def fixed_rules(fields: set[str]) -> list[str]:
    """What else belongs to a conflict among these fields, though no setting lifts it."""
    return [] if "max_workload" in fields else ["routes that neither cross nor touch"]


def following_loops(problem: Problem) -> Changes:
    """No rule depends on the number of loops."""
    return {}


def reasons(problem: Problem, fields: set[str]) -> list[str]:
    """The remedy says by how much the vehicles are overloaded."""
    return []
