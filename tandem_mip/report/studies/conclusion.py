"""What a comparison shows, in sentences. The user's own methods come first."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from tandem_mip.files.tables.names import counted
from tandem_mip.study.comparing.comparison import Comparison
from tandem_mip.study.comparing.scoring import Row
from tandem_mip.study.comparing.statistics import FEWEST_INSTANCES, mean, scores_of

SIGNIFICANT = 0.05
KINDS = {
    "optimal": "proven optimum",
    "best-known": "best known",
    "infeasible": "proven infeasible",
    "none": "no design found",
}

Figures = dict[str, Any]


def conclusion(comparison: Comparison) -> list[str]:
    lines = []
    if comparison.interrupted:
        lines.append("The study was interrupted: only the runs that finished are here.")
    own = [line for line in comparison.summary if line["method"] in comparison.own]
    lines += [
        " ".join(_account(comparison, line, comparison.label(line["method"]))) for line in own
    ]
    ranked = [line for line in comparison.summary if line["mean_deviation_pct"] is not None]
    best = min((line["mean_rank"] for line in ranked), default=None)
    if leaders := [line for line in ranked if line["mean_rank"] == best]:
        first, *tied = (comparison.label(line["method"]) for line in leaders)
        place = f"{first} ranks first{', tied with ' * bool(tied)}{', '.join(tied)}."
        said = [place] * (len(comparison.summary) > 1)
        said += (
            [] if leaders[0] in own else _account(comparison, leaders[0], "It" if said else first)
        )
        lines += [" ".join(said)] * bool(said)
    return [*lines, *_caveats(comparison), *comparison.notes]


def _account(comparison: Comparison, line: Figures, name: str) -> Iterator[str]:
    runs = comparison.runs
    own = [run for run in runs if run.method == line["method"] and run.reference is not None]
    if line["mean_deviation_pct"] is None:
        feasible = sum(run.objective is not None for run in own)
        yield f"{name} has no deviation: it is feasible in {feasible} of {line['runs']} runs."
    else:
        optimal = line["optimal_pct"]
        yield (
            f"{name} deviates by {mean_range(own, '%')} on average, and is feasible in "
            f"{line['feasible_pct']:.0f}% of its runs"
            + ("." if optimal is None else f" and optimal in {optimal:.0f}%.")
        )
    if line["covered_pct"] is not None:
        yield (
            f"It covers {line['covered_pct']:.0f}% of the way from a random design to the "
            "reference."
        )
    yield from _worst_instance(own)
    yield from _rivals(comparison, line["method"])


def mean_range(runs: list[Row], unit: str = "") -> str:
    """The mean deviation and, where a reference is not proven, how high it may truly be."""
    known = [run for run in runs if run.deviation_pct is not None]
    if not known:
        return "-"
    highs = [run.deviation_at_most_pct for run in known if run.deviation_at_most_pct is not None]
    low = f"{mean(run.deviation_pct for run in known):.2f}{unit}"
    if len(highs) < len(known):
        return f"{low} or more"
    high = f"{fmean(highs):.2f}{unit}"
    return low if high == low else f"{low} to {high}"


def _worst_instance(runs: list[Row]) -> Iterator[str]:
    groups = defaultdict(list)
    for run in runs:
        groups[run.instance].append(run)
    for scores in scores_of(runs).values():
        worst = max(scores, key=scores.__getitem__)
        if len(scores) > 1 and scores[worst] > 0:
            own = groups[worst]
            if lacking := sum(run.objective is None for run in own):
                how = f"with no design in {lacking} of {counted(len(own), 'run')}"
            elif any(run.deviation_pct is None for run in own):
                how = "where it misses a reference of 0"
            else:
                how = f"at {mean_range(own, '%')}"
            yield f"Its worst instance is {worst}, {how}."


def _rivals(comparison: Comparison, method: str) -> Iterator[str]:
    verdicts = defaultdict(list)
    for test in comparison.tests:
        if method in (names := (test["first"], test["second"])):
            rival = comparison.label(names[names[0] == method])
            if test["p_holm"] < SIGNIFICANT:
                verb = "beats" if test["ahead"] == method else "loses to"
                verdicts[f"With significance, it {verb}"].append(
                    f"{rival} (p = {test['p_holm']:.2g})"
                )
            else:
                verdicts["It does not differ significantly from"].append(rival)
    for start in sorted(verdicts, key=lambda start: (start.startswith("It"), start)):
        yield f"{start} {', '.join(verdicts[start])}."
    if not verdicts and len(comparison.summary) > 1 and method in comparison.own:
        yield f"A test against another method needs {FEWEST_INSTANCES} instances."


def _caveats(comparison: Comparison) -> Iterator[str]:
    kinds = Counter(KINDS[reference.kind] for reference in comparison.references)
    tally = (f"{kind} on {counted(count, 'instance')}" for kind, count in kinds.items())
    yield f"References: {', '.join(tally)}."
    if kinds[KINDS["best-known"]]:
        yield (
            "A deviation from a best known design may understate the true one, so its range ends "
            "at the deviation from the lower bound."
        )
    missing = Counter(comparison.label(run.method) for run in comparison.runs if is_missing(run))
    if missing:
        counts = ", ".join(f"{count} of {method}" for method, count in missing.items())
        yield f"Runs that failed or gave no design, and are in no mean deviation: {counts}."
    if above := sum(run.reference == 0 and bool(run.objective) for run in comparison.runs):
        yield f"Runs above a reference of 0, which have no deviation in percent: {above}."


def is_missing(run: Row) -> bool:
    return run.status == "failed" or (run.status == "unknown" and run.reference is not None)
