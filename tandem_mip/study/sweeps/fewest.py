"""The fewest loops that keep within the workload limit, and the best design with that many.

More loops do not always help, as they pass more loads between them. So each number is settled by
itself, and the fewest is proven only if every smaller number is proven to have no design.
"""

from dataclasses import replace

from tandem_mip.base import stopwatch
from tandem_mip.base.text import number
from tandem_mip.engine.execute import Watcher, execute
from tandem_mip.engine.methods import METHODS, Method
from tandem_mip.engine.result import Result
from tandem_mip.engine.run import Settings
from tandem_mip.problems.design import Design
from tandem_mip.problems.plant import Problem, as_read
from tandem_mip.study.diagnosis.overload import unlimited

# Shares of the time that is left.
FIRST_LOOK, SECOND_LOOK = 0.05, 0.4
LEAST_SECONDS = 0.01
MOST_SAMPLED = 8


class _Search:
    """`answers` holds, for each number of loops tried, a first design or the lack of one."""

    def __init__(self, problem: Problem, settings: Settings, watcher: Watcher | None) -> None:
        self.problem, self.settings, self._watcher = problem, settings, watcher
        self.began, self.interrupted = stopwatch.now(), False
        self.answers: dict[int, Result] = {}

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else self.settings.time_limit - stopwatch.now() + self.began

    def run(
        self,
        problem: Problem,
        method: Method,
        share: float,
        start: Design | None = None,
        **changes: object,
    ) -> Result:
        seconds = max(LEAST_SECONDS, share * self.remaining)
        settings = replace(self.settings, time_limit=seconds, **changes)  # type: ignore[arg-type]
        result = execute(problem, method, settings, start, self._watcher)
        self.interrupted |= result.interrupted
        return result

    def ask(self, loops: int, share: float) -> Result:
        variant = self.problem.replace(loops=loops)
        self.answers[loops] = self.run(
            variant, METHODS["auto"], share, solver=None, warm_start=True, stop_at_first_design=True
        )
        return self.answers[loops]

    def open_below(self, loops: int) -> list[int]:
        """The smaller numbers that are not proven to have no design."""
        closed = {each for each, answer in self.answers.items() if answer.status == "infeasible"}
        return [each for each in range(1, loops) if each not in closed]

    def first_design(self) -> Result | None:
        """Go up, in longer strides after each number that a short look leaves open."""
        loops, stride, past = 1, 1, len(self.problem.stations) + 1
        while loops < past and self.remaining > 0:
            if (answer := self.ask(loops, FIRST_LOOK)).objective is not None:
                return answer
            stride = 1 if answer.status == "infeasible" else stride + 1
            loops += max(1, stride - 1)
        for loops in self.open_below(past):
            if self.remaining > 0 and self.ask(loops, SECOND_LOOK).objective is not None:
                return self.answers[loops]
        return None

    def fewer(self, found: Result) -> Result:
        """Go down through the numbers left open, until a longer look fails too."""
        for loops in reversed(self.open_below(found.problem.loops)):
            if self.remaining <= 0 or (answer := self.ask(loops, SECOND_LOOK)).status == "unknown":
                break
            found = found if answer.objective is None else answer
        return found

    def least_overloaded(self) -> Result:
        """The answer that is most worth explaining, when no number of loops has a design."""
        possible = [each for each in self.answers.values() if _has_sizes(each.problem)]
        best, least = self.answers[1], None
        for answer in possible[:: len(possible) // MOST_SAMPLED + 1]:
            if self.remaining > 0:
                lifted = unlimited(answer.problem)
                workload = self.run(lifted, METHODS["auto"], FIRST_LOOK / 2, solver=None).objective
                if least is None or (workload is not None and workload < least):
                    best, least = answer, workload
        return best


def _has_sizes(problem: Problem) -> bool:
    return problem.size_range[0] <= problem.size_range[1]


def solve_with_fewest(
    problem: Problem,
    method: Method,
    settings: Settings,
    start: Design | None,
    watcher: Watcher | None,
) -> Result:
    """`auto` finds the number, and the method has the time left to find the design."""
    method.check_suits(problem)
    search = _Search(problem, settings, watcher)
    within = f"within a workload of {number(vars(problem)['max_workload'])}"
    if (found := search.first_design()) is None:
        result, note = _without_design(search, within)
    else:
        found = search.fewer(found)
        start = start or (found.design if method.exact else None)
        result = found if search.interrupted else search.run(found.problem, method, 1.0, start)
        result, note = _with_count(result, search.open_below(found.problem.loops), within)
    return replace(
        result,
        problem=as_read(result.problem, problem),
        notes=[note, *result.notes],
        seconds=stopwatch.now() - search.began,
        interrupted=search.interrupted,
    )


def _with_count(result: Result, undecided: list[int], within: str) -> tuple[Result, str]:
    loops = result.problem.loops
    least = min(undecided, default=loops)
    figures = {
        "fewest_loops": loops,
        "fewest_loops_bound": least,
        "fewest_loops_proven": not undecided,
    }
    result = replace(result, statistics=result.statistics | figures)
    if not undecided:
        return result, f"The fewest vehicles that keep {within}: {loops}. That number is proven."
    return replace(result, status="feasible" if result.status == "optimal" else result.status), (
        f"The fewest vehicles found that keep {within}: {loops}. That number is not proven: at "
        f"least {least} {'is' if least == 1 else 'are'} needed, and the bound holds for {loops} "
        "loops only. Try a longer --time-limit."
    )


def _without_design(search: _Search, within: str) -> tuple[Result, str]:
    if not (undecided := search.open_below(len(search.problem.stations) + 1)):
        result = search.least_overloaded()
        loops = result.problem.loops
        return result, (
            f"No number of vehicles meets the rules and keeps {within}. That is proven. "
            f"What follows is about {loops} loop{'s' * (loops != 1)}."
        )
    unknown = Result(
        problem=search.problem.replace(loops=undecided[0]), status="unknown", objective=None,
        bound=None, method="auto", seed=int(search.settings.seed), seconds=0.0,
    )  # fmt: skip
    return unknown, (
        f"No number of vehicles was found that keeps {within}. It is proven only that there is "
        f"none below {undecided[0]}."
    )
