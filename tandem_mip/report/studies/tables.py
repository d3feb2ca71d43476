"""A comparison's tables, as text that every kind of report shows."""

from collections import defaultdict
from collections.abc import Iterator

from tandem_mip.base.text import cell_text
from tandem_mip.report.studies.conclusion import KINDS, is_missing, mean_range
from tandem_mip.report.tables import Table
from tandem_mip.study.comparing.comparison import Comparison
from tandem_mip.study.comparing.scoring import Row
from tandem_mip.study.comparing.statistics import FEWEST_INSTANCES, by_method

MOST_CAUSES = 30
# A figure of the summary: its heading and its decimals.
_FIGURES = {
    "runs": ("Runs", 0),
    "failed": ("Failed", 0),
    "feasible_pct": ("Feasible %", 0),
    "optimal_pct": ("Optimal %", 0),
    "best_deviation_pct": ("Best %", 2),
    "mean_deviation_pct": ("Mean %", 2),
    "worst_deviation_pct": ("Worst %", 2),
    "covered_pct": ("Covered %", 0),
    "mean_seconds": ("Time s", 3),
    "seconds_to_optimum": ("To optimum s", 3),
    "mean_rank": ("Rank", 2),
}


def _fixed(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def tables(comparison: Comparison) -> Iterator[Table]:
    makers = (_methods, _instances, _tests, _exact, _causes)
    return (table for make in makers if (table := make(comparison)).rows)


def _methods(comparison: Comparison) -> Table:
    runs, rows = by_method(comparison.runs), []
    for line in comparison.summary:
        cells = {key: _fixed(line[key], digits) for key, (_, digits) in _FIGURES.items()}
        cells["mean_deviation_pct"] = mean_range(runs[line["method"]])
        rows.append([comparison.label(line["method"]), *cells.values()])
    note = "Best, mean and worst are deviations of the feasible runs. Other runs rank last."
    if any(line["covered_pct"] is not None for line in comparison.summary):
        note += " Covered is the share of the way from a random design to the reference."
    if len(rows) > 1 and not comparison.tests:
        note += f" A significance test needs {FEWEST_INSTANCES} instances, so none is given."
    note += "".join(
        f" {label} is {name}." for name, label in comparison.labels.items() if label != name
    )
    header = ["Method", *(heading for heading, _ in _FIGURES.values())]
    return Table("Methods", header, "l" + "r" * len(_FIGURES), rows, note)


def _instances(comparison: Comparison) -> Table:
    runs = defaultdict(list)
    for run in comparison.runs:
        runs[run.instance, run.method].append(run)

    def cell(own: list[Row]) -> str:
        known = [run.deviation_pct for run in own if run.deviation_pct is not None]
        partial = 0 < len(known) < len(own)
        return mean_range(own) + f" ({len(known)}/{len(own)})" * partial

    methods = [line["method"] for line in comparison.summary]
    rows = [
        [
            *map(cell_text, (each.instance, each.stations, each.loops, each.objective)),
            *(KINDS[each.kind], cell_text(each.bound), _fixed(each.random_deviation_pct, 2)),
            *(cell(runs[each.instance, method]) for method in methods),
        ]
        for each in comparison.references
    ]
    header = ["Instance", "Stations", "Loops", "Reference", "Kind", "Bound", "Random"]
    header += map(comparison.label, methods)
    note = (
        "Mean deviation in percent. Random is that of feasible random designs, if any were drawn. "
        "Brackets count the runs in a mean that does not have all."
    )
    return Table("Instances", header, "lrrrlrr" + "r" * len(methods), rows, note)


def _tests(comparison: Comparison) -> Table:
    rows = [
        [
            *(comparison.label(test[key]) for key in ("first", "second")),
            *(str(test[key]) for key in ("instances", "first_wins", "second_wins")),
            *(f"{test[key]:.3g}" for key in ("p", "p_holm")),
        ]
        for test in comparison.tests
    ]
    header = ["First", "Second", "Instances", "First wins", "Second wins", "p", "p (Holm)"]
    note = "Two-sided Wilcoxon signed-rank tests on each instance's mean deviation."
    return Table("Paired tests", header, "llrrrrr", rows, note)


def _exact(comparison: Comparison) -> Table:
    rows = [
        [
            instance,
            comparison.label(method),
            "yes" if warm else "no",
            *map(cell_text, figures),
            _fixed(seconds, 3),
        ]
        for instance, method, warm, *figures, seconds in map(dict.values, comparison.exact)
    ]
    header = ["Instance", "Method", "Warm start", "Variables", "Rows", "LP bound", "Nodes"]
    header += ["Status", "Objective", "Bound", "Time s"]
    return Table("Exact methods", header, "lllrrrrlrrr", rows, "Each on the first seed.")


def _causes(comparison: Comparison) -> Table:
    groups = defaultdict(list)
    for run in filter(is_missing, comparison.runs):
        # Causes that differ only in their numbers are one.
        groups[run.method, "".join(filter(str.isalpha, run.cause))].append(run)
    rows = [
        [
            comparison.label(runs[0].method),
            str(len(runs)),
            f"{runs[0].instance}, seed {runs[0].seed}",
            runs[0].cause,
        ]
        for runs in sorted(groups.values(), key=len, reverse=True)
    ]
    note = f"The {MOST_CAUSES} commonest causes. runs.csv has all." * (len(rows) > MOST_CAUSES)
    header = ["Method", "Runs", "First on", "Cause"]
    return Table("Runs without a design", header, "lrll", rows[:MOST_CAUSES], note)
