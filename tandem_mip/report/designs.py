"""A result or a checked design, for the terminal."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from tandem_mip.problems.design import Score, Violation
from tandem_mip.problems.plant import Problem
from tandem_mip.problems.tables import cell_text, number
from tandem_mip.report.console import print_table, say
from tandem_mip.result import Result

Loop = Mapping[str, Any]

# A loop's field, its heading, and how it is shown. A column appears if some loop has a value.
_COLUMNS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "stations": ("Stations", cell_text),
    "capacity": ("Vehicle", lambda capacity: f"{capacity}-load"),
    "flow": ("Flow", float),
    "flow_limits": ("Limits", lambda limits: " to ".join(map(number, limits))),
    "bottleneck": ("Bottleneck", float),
    "bottleneck_limit": ("Horizon", float),
    "workload": ("Workload", lambda share: round(share, 4)),
    "transfer": ("Transfer point", cell_text),
    "route": ("Route", " > ".join),
}

_HEADLINES = {
    "optimal": ("optimal", "bold green"),
    "feasible": ("feasible, not proven optimal", "bold yellow"),
    "infeasible": ("infeasible, proven: no design meets the rules", "bold red"),
    "unknown": ("unknown: no feasible design was found", "bold red"),
}


def print_reading(problem: Problem) -> None:
    """Say what was read, on standard error so that `--json` stays clean."""
    for note in problem.notes:
        say(note, stderr=True)


def print_result(result: Result) -> None:
    say(str(result.problem), "bold")
    print_design(result.loops, result.measures, result.violations)
    headline, style = _HEADLINES[result.status]
    cut_short = ", interrupted" if result.interrupted else ""
    say(f"Status: {headline} ({result.method}, {result.seconds:.2f} s{cut_short})", style)
    if result.objective is not None or result.bound is not None:
        gap = "-" if result.gap is None else f"{100 * result.gap:.3g}%"
        say(f"Objective {cell_text(result.objective)}, bound {cell_text(result.bound)}, gap {gap}")
    for note in result.notes:
        say(note)


def print_score(problem: Problem, score: Score) -> None:
    say(str(problem), "bold")
    print_design(score.loops, score.measures, score.violations)
    objective = f" Objective {number(score.objective)}" if score.measures else ""
    if score.feasible:
        say(f"The design meets every rule.{objective}", "bold green")
    else:
        say(f"The design is not feasible.{objective}", "bold red")


def print_design(
    loops: Sequence[Loop], measures: Mapping[str, Any], violations: Sequence[Violation]
) -> None:
    if loops:
        fields = [name for name in _COLUMNS if any(loop.get(name) is not None for loop in loops)]
        if "bottleneck_limit" not in fields and "bottleneck" in fields:
            fields.remove("bottleneck")
        if "route" in fields:
            fields.remove("stations")
        say("")
        print_table(
            ["Loop", *(_COLUMNS[name][0] for name in fields)],
            [
                [place, *(_cell(loop, name) for name in fields)]
                for place, loop in enumerate(loops, 1)
            ],
        )
        say("")
    for line in _measure_lines(measures):
        say(line)
    for violation in violations:
        say(f"Broken rule ({violation.rule}): {violation.message}", "red")


def _cell(loop: Loop, name: str) -> Any:
    return None if loop.get(name) is None else _COLUMNS[name][1](loop[name])


def _measure_lines(measures: Mapping[str, Any]) -> list[str]:
    lines = []
    if "vehicle_cost" in measures:
        lines.append(
            f"Inter-loop flow {number(measures['inter_flow'])} + intra-loop cost "
            f"{number(measures['intra_cost'])} + vehicle penalty {number(measures['vehicle_cost'])}"
        )
    if pair := measures.get("busiest_pair"):
        first, second = pair["loops"]
        lines.append(f"Busiest pair of loops: {first} and {second}, with {number(pair['flow'])}")
    if "cp" in measures:
        lines.append(
            "Cp and Cpk are unbounded: the loops have equal flows"
            if measures["cp"] is None
            else f"Cp {measures['cp']:.3f}, Cpk {measures['cpk']:.3f}"
        )
    return lines
