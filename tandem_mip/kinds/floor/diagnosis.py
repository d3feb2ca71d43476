"""The workload limit as a rule that can be relaxed."""

from collections.abc import Iterator

from tandem_mip.base.text import number
from tandem_mip.problems.floor.workload import WorkloadProblem
from tandem_mip.problems.overloads import UNITS_ADVICE
from tandem_mip.problems.plant import Problem
from tandem_mip.study.diagnosis.nearest import STEP, Changes, Dial, Remedy, edge
from tandem_mip.study.diagnosis.prober import Prober
from tandem_mip.study.diagnosis.rules import Rule, without

NO_WORKLOAD_LIMIT = 1e90


def advice(problem: Problem) -> list[str]:
    """What to say beside a design."""
    return []


def own_rules(problem: WorkloadProblem) -> Iterator[Rule]:
    text = f"the workload limit of {number(problem.max_workload)}"
    yield Rule("max_workload", text, {"max_workload": NO_WORKLOAD_LIMIT}, _workload)


def fixed_rules(fields: set[str]) -> list[str]:
    """What else belongs to a conflict among these fields, though no setting lifts it."""
    return [] if "max_workload" in fields else ["routes that neither cross nor touch"]


def following_loops(problem: Problem) -> Changes:
    """No rule depends on the number of loops."""
    return {}


def reasons(problem: Problem, fields: set[str]) -> list[str]:
    """The remedy says by how much the vehicles are overloaded."""
    return []


def _workload(problem: WorkloadProblem, rule: Rule, prober: Prober) -> Iterator[Remedy]:
    best = prober.ask(without(problem, [rule]).replace(objective="max"), best=True)
    if best.objective is None or best.design is None:
        return
    busiest = max(best.loops, key=lambda loop: loop["workload"])
    remark = (
        f"The vehicles are overloaded: the busiest in the best design found, on "
        f"{', '.join(busiest['stations'])}, has a workload of {best.objective:.4g}, which is "
        f"{best.objective - problem.max_workload:.4g} above the limit. "
        f"{UNITS_ADVICE} If they are right, use more loops or a higher speed."
    )
    ample = 2 * best.objective
    dial = Dial(
        "lowest workload limit", lambda limit: {rule.field: limit}, problem.max_workload, ample
    )
    limit, _ = edge(problem, dial, best.design, ample)
    yield Remedy(dial.what, dial.at(limit), best.gap is not None and best.gap <= STEP, remark)
