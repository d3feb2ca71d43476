"""A comparison's conclusion and tables, as text that every kind of report shows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tandem_mip.base.text import cell_text
from tandem_mip.files.tables.names import counted
from tandem_mip.study.comparing.comparison import Comparison
from tandem_mip.study.comparing.scoring import Row
from tandem_mip.study.comparing.statistics import FEWEST_INSTANCES, mean

MOST_CAUSES = 30
SIGNIFICANT = 0.05
KINDS = {
    "optimal": "proven optimum",
    "best-known": "best known",
    "infeasible": "proven infeasible",
    "none": "no design found",
}


class Table(NamedTuple):
    """`align` has an l or an r for each column."""

    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""


def _fixed(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def conclusion(comparison: Comparison) -> list[str]:
    lines = []
    if comparison.interrupted:
        lines.append("The study was interrupted: only the runs that finished are here.")
    ranked = sorted(
        (line for line in comparison.summary if line["mean_deviation_pct"] is not None),
        key=lambda line: line["mean_rank"],
    )
    if ranked:
        lines.append(_leaders(ranked))
    for test in comparison.tests:
        names = (test["first"], test["second"])
        if test["p_holm"] < SIGNIFICANT and ranked and ranked[0]["method"] in names:
            other = names[names[0] == ranked[0]["method"]]
            lines.append(f"It differs significantly from {other} (p = {test['p_holm']:.2g}).")
    kinds = Counter(KINDS[reference.kind] for reference in comparison.references)
    tally = (f"{kind} on {counted(count, 'instance')}" for kind, count in kinds.items())
    lines.append(f"References: {', '.join(tally)}.")
    if kinds[KINDS["best-known"]]:
        lines.append("A deviation from a best known design may understate the true one.")
    missing = Counter(run.method for run in comparison.runs if _is_missing(run))
    if missing:
        counts = ", ".join(f"{count} of {method}" for method, count in missing.items())
        lines.append(f"Runs that failed or gave no design, and are in no mean deviation: {counts}.")
    if above := sum(run.reference == 0 and bool(run.objective) for run in comparison.runs):
        lines.append(f"Runs above a reference of 0, which have no deviation in percent: {above}.")
    return lines


def _is_missing(run: Row) -> bool:
    return run.status == "failed" or (run.status == "unknown" and run.reference is not None)


def _leaders(ranked: list[dict[str, Any]]) -> str:
    best = ranked[0]
    tied = [line["method"] for line in ranked[1:] if line["mean_rank"] == best["mean_rank"]]
    place = f"ranks first{', tied with ' * bool(tied)}{', '.join(tied)}. It " * (len(ranked) > 1)
    optimal = "" if best["optimal_pct"] is None else f" and optimal in {best['optimal_pct']:.0f}%"
    return (
        f"{best['method']} {place}deviates by {best['mean_deviation_pct']:.2f}% on average, and is "
        f"feasible in {best['feasible_pct']:.0f}% of its runs{optimal}."
    )


def tables(comparison: Comparison) -> Iterator[Table]:
    makers = (_methods, _instances, _tests, _exact, _causes)
    return (table for make in makers if (table := make(comparison)).rows)


def _methods(comparison: Comparison) -> Table:
    digits = {"Runs": 0, "Failed": 0, "Feasible %": 0, "Optimal %": 0, "Best %": 2, "Mean %": 2}
    digits |= {"Worst %": 2, "Time s": 3, "To optimum s": 3, "Rank": 2}
    rows = [
        [method, *map(_fixed, figures, digits.values())]
        for method, *figures in map(dict.values, comparison.summary)
    ]
    note = "Best, mean and worst are deviations of the feasible runs. Other runs rank last."
    if len(rows) > 1 and not comparison.tests:
        note += f" A significance test needs {FEWEST_INSTANCES} instances, so none is given."
    return Table("Methods", ["Method", *digits], "l" + "r" * len(digits), rows, note)


def _instances(comparison: Comparison) -> Table:
    runs = defaultdict(list)
    for run in comparison.runs:
        runs[run.instance, run.method].append(run)

    def cell(own: list[Row]) -> str:
        known = [run.deviation_pct for run in own if run.deviation_pct is not None]
        partial = 0 < len(known) < len(own)
        return _fixed(mean(known), 2) + f" ({len(known)}/{len(own)})" * partial

    methods = [line["method"] for line in comparison.summary]
    rows = [
        [
            *map(cell_text, (each.instance, each.stations, each.loops, each.objective)),
            *(KINDS[each.kind], cell_text(each.bound)),
            *(cell(runs[each.instance, method]) for method in methods),
        ]
        for each in comparison.references
    ]
    header = ["Instance", "Stations", "Loops", "Reference", "Kind", "Bound", *methods]
    note = "Mean deviation in percent. Brackets count the runs in a mean that does not have all."
    return Table("Instances", header, "lrrrlr" + "r" * len(methods), rows, note)


def _tests(comparison: Comparison) -> Table:
    rows = [
        [*map(str, facts), f"{p:.3g}", f"{corrected:.3g}"]
        for *facts, p, corrected in map(dict.values, comparison.tests)
    ]
    header = ["First", "Second", "Instances", "First wins", "Second wins", "p", "p (Holm)"]
    note = "Two-sided Wilcoxon signed-rank tests on each instance's mean deviation."
    return Table("Paired tests", header, "llrrrrr", rows, note)


def _exact(comparison: Comparison) -> Table:
    rows = [
        [instance, method, "yes" if warm else "no", *map(cell_text, figures), _fixed(seconds, 3)]
        for instance, method, warm, *figures, seconds in map(dict.values, comparison.exact)
    ]
    header = ["Instance", "Method", "Warm start", "Variables", "Rows", "LP bound", "Nodes"]
    header += ["Status", "Objective", "Bound", "Time s"]
    return Table("Exact methods", header, "lllrrrrlrrr", rows, "Each on the first seed.")


def _causes(comparison: Comparison) -> Table:
    groups = defaultdict(list)
    for run in filter(_is_missing, comparison.runs):
        # Causes that differ only in their numbers are one.
        groups[run.method, "".join(filter(str.isalpha, run.cause))].append(run)
    rows = [
        [runs[0].method, str(len(runs)), f"{runs[0].instance}, seed {runs[0].seed}", runs[0].cause]
        for runs in sorted(groups.values(), key=len, reverse=True)
    ]
    note = f"The {MOST_CAUSES} commonest causes. runs.csv has all." * (len(rows) > MOST_CAUSES)
    header = ["Method", "Runs", "First on", "Cause"]
    return Table("Runs without a design", header, "lrll", rows[:MOST_CAUSES], note)
