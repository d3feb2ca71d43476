"""From saved records to references and deviations."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tandem_mip.engine.execute import RELATIVE_GAP
from tandem_mip.problems.plant import Problem
from tandem_mip.study.comparing.plan import Plan
from tandem_mip.study.running.journal import Journal
from tandem_mip.study.running.task import Record

# Two sums of the same numbers can differ by this share.
SAME = 1e-9


class Reference(NamedTuple):
    """`kind` is optimal, best-known, infeasible, or none if nothing was found or proven.

    `random_deviation_pct` is the mean deviation of feasible random designs.
    """

    instance: str
    problem: str
    stations: int
    loops: int
    objective: float | None
    kind: str
    bound: float | None
    random_deviation_pct: float | None = None

    @property
    def has_design(self) -> bool:
        return self.objective is not None


class Row(NamedTuple):
    """A line of runs.csv.

    `deviation_at_most_pct` is measured from the lower bound. `covered_pct` is how much of the way
    from a random design to the reference the run has come.
    """

    instance: str
    method: str
    seed: int
    status: str
    objective: float | None
    bound: float | None
    reference: float | None
    reference_kind: str
    reference_bound: float | None
    deviation_pct: float | None
    seconds: float
    seconds_to_reference: float | None
    cause: str
    deviation_at_most_pct: float | None = None
    random_deviation_pct: float | None = None
    covered_pct: float | None = None


def records_of(plan: Plan, problem: Problem, journal: Journal) -> Iterator[Record]:
    for method in plan.methods_for(problem):
        yield from (journal[task.key] for task in plan.runs(problem, method) if task.key in journal)


def reference_of(
    problem: Problem, records: Iterable[Record], random_objective: float | None
) -> Reference:
    """The best design of any run, against the best bound that this design does not disprove."""
    best, bounds, infeasible = None, {0.0}, False
    for record in records:
        if record["objective"] is not None and (best is None or record["objective"] < best):
            best = record["objective"]
        bounds.add(record["bound"] or 0.0)
        infeasible |= record["status"] == "infeasible"
    facts = problem.name, problem.kind, len(problem.stations), problem.loops
    if best is None:
        return Reference(
            *facts, None, *(("infeasible", None) if infeasible else ("none", max(bounds)))
        )
    bound = min(best, max(each for each in bounds if each <= best * (1 + RELATIVE_GAP)))
    proven = best - bound <= RELATIVE_GAP * best
    kind = "optimal" if proven else "best-known"
    return Reference(*facts, best, kind, bound, deviation(random_objective, best))


def deviation(objective: float | None, reference: float | None) -> float | None:
    """In percent. Above a reference of 0 there is none."""
    if objective is None or reference is None:
        return None
    if objective <= reference * (1 + SAME):
        return 0.0
    return 100 * (objective - reference) / reference if reference else None


def row_of(record: Record, reference: Reference) -> Row:
    off = deviation(record["objective"], reference.objective)
    proven, by_chance = reference.kind == "optimal", reference.random_deviation_pct
    arrivals = (seconds for seconds, found, _ in record["trace"] if found == record["objective"])
    return Row(
        instance=reference.instance,
        **{name: record[name] for name in ("method", "seed", "status", "objective", "bound")},
        reference=reference.objective,
        reference_kind=reference.kind,
        reference_bound=reference.bound,
        deviation_pct=off,
        seconds=record["seconds"],
        seconds_to_reference=next(arrivals, None) if off == 0 else None,
        cause=record["cause"],
        deviation_at_most_pct=off if proven else deviation(record["objective"], reference.bound),
        random_deviation_pct=by_chance,
        covered_pct=100 * (1 - off / by_chance) if by_chance and off is not None else None,
    )


def exact_rows(plan: Plan, problem: Problem, journal: Journal) -> Iterator[dict[str, Any]]:
    """Each exact method's first run, with and without a warm start."""
    for method in plan.methods_for(problem):
        tasks = (next(plan.runs(problem, method)), plan.cold_run(problem, method))
        for task in tasks if method.exact else ():
            if task.key in journal:
                record, sizes = journal[task.key], ("variables", "rows", "lp_bound", "nodes")
                yield {
                    "instance": problem.name,
                    "method": method.name,
                    "warm_start": task.settings.warm_start,
                    **{name: record["statistics"].get(name) for name in sizes},
                    **{name: record[name] for name in ("status", "objective", "bound", "seconds")},
                }
