"""Each method's figures, and tests between methods. A run without a design always ranks last."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np

from tandem_mip.study.comparing.scoring import Row

# With fewer pairs, a two-sided signed-rank test cannot reach 5%.
FEWEST_INSTANCES = 6

Scores = dict[str, dict[str, float]]


def by_method(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.method].append(row)
    return groups


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def summary(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Deviations cover the feasible runs. The shares cover every run that could have a design."""
    ranks, lines = mean_ranks(scores_of(rows)), []
    for method, runs in by_method(rows).items():
        possible = [run for run in runs if run.reference_kind != "infeasible"]
        proven = [run for run in runs if run.reference_kind == "optimal"]
        deviations = [run.deviation_pct for run in runs if run.deviation_pct is not None]
        highs = [run.deviation_at_most_pct for run in runs if run.deviation_pct is not None]
        lines.append(
            {
                "method": method,
                "runs": len(runs),
                "failed": sum(run.status == "failed" for run in runs),
                "feasible_pct": mean(100 * (run.objective is not None) for run in possible),
                "optimal_pct": mean(100 * (run.deviation_pct == 0) for run in proven),
                "best_deviation_pct": min(deviations, default=None),
                "mean_deviation_pct": mean(deviations),
                "worst_deviation_pct": max(deviations, default=None),
                "mean_seconds": mean(run.seconds for run in runs),
                "seconds_to_optimum": mean(run.seconds_to_reference for run in proven),
                "mean_rank": ranks.get(method),
                "mean_deviation_at_most_pct": None if None in highs else mean(highs),
                "covered_pct": mean(run.covered_pct for run in runs),
            }
        )
    return lines


def scores_of(rows: Sequence[Row]) -> Scores:
    """By method and instance, the mean deviation, with stand-ins for the runs that have none."""
    worst = 1 + max((row.deviation_pct or 0 for row in rows), default=0)
    runs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if row.reference is not None:
            # Any miss of a reference of 0 is worse than every deviation, and no design is worst.
            stand_in = worst * (1e6 if row.objective is None else 2 - 1 / (1 + row.objective))
            off = stand_in if row.deviation_pct is None else row.deviation_pct
            runs[row.method][row.instance].append(round(off, 7))
    return {
        method: {instance: fmean(values) for instance, values in cells.items()}
        for method, cells in runs.items()
    }


def mean_ranks(scores: Scores) -> dict[str, float]:
    """Tied methods share the mean of their places."""

    def rank(own: float, instance: str) -> float:
        rivals = [cells[instance] for cells in scores.values() if instance in cells]
        return sum(score < own for score in rivals) + (1 + rivals.count(own)) / 2

    return {
        method: fmean(rank(own, instance) for instance, own in cells.items())
        for method, cells in scores.items()
    }


def paired_tests(scores: Scores) -> list[dict[str, Any]]:
    """Wilcoxon's two-sided signed-rank test for each two methods, with Holm's correction.

    The method `ahead` has the larger sum of ranks, which need not be the one with more wins.
    """
    tests: list[dict[str, Any]] = []
    for first, second in combinations(scores, 2):
        shared = [instance for instance in scores[first] if instance in scores[second]]
        differences = np.array([scores[first][each] - scores[second][each] for each in shared])
        if len(shared) >= FEWEST_INSTANCES:
            from scipy.stats import rankdata, wilcoxon

            unequal = differences[differences != 0]
            lead = -(np.sign(unequal) * rankdata(abs(unequal))).sum()
            tests.append(
                {
                    "first": first,
                    "second": second,
                    "instances": len(shared),
                    "first_wins": int((differences < 0).sum()),
                    "second_wins": int((differences > 0).sum()),
                    "p": float(wilcoxon(unequal).pvalue) if len(unequal) else 1.0,
                    "ahead": None if lead == 0 else first if lead > 0 else second,
                }
            )
    corrected = -math.inf
    for place, test in enumerate(sorted(tests, key=lambda test: test["p"])):
        test["p_holm"] = corrected = max(corrected, min(1.0, (len(tests) - place) * test["p"]))
    return tests
