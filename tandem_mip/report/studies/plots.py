"""A comparison's plots: deviations, convergence and the performance profile."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from tandem_mip.report.figures import colour, drawing
from tandem_mip.study.comparing.comparison import Comparison
from tandem_mip.study.comparing.statistics import by_method, mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_DOTS = 400
LONGEST_LABEL = 36
QUICKEST = 1e-4


def study_plots(comparison: Comparison) -> Iterator[tuple[str, "Figure"]]:
    """Each plot that has something to show, with its caption."""
    if any(run.deviation_pct is not None for run in comparison.runs):
        yield "Deviation of each feasible run from its reference.", deviation_plot(comparison)
    if comparison.traces:
        caption = "Each method's first feasible run on the largest instances, against the bound."
        yield caption, _convergence(comparison)
    if any(run.seconds_to_reference is not None for run in comparison.runs):
        caption = "Runs that reach the reference within a factor of the quickest method's time."
        yield caption, _profile(comparison)


def _label(name: str) -> str:
    return name if len(name) <= LONGEST_LABEL else "…" + name[1 - LONGEST_LABEL :]


def _tidy(axes: "Axes") -> None:
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _logarithmic(axes: "Axes") -> None:
    """The usual labels of such an axis are mathematics, which `drawing` turns off."""
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)


def deviation_plot(comparison: Comparison) -> "Figure":
    groups, rng, labels = by_method(comparison.runs), np.random.default_rng(0), []
    with drawing(8, 1 + 0.55 * len(groups)) as figure:
        axes = figure.subplots()
        for place, (method, runs) in enumerate(groups.items()):
            values = [run.deviation_pct for run in runs if run.deviation_pct is not None]
            labels.append(f"{_label(comparison.label(method))}\n{len(values)} of {len(runs)} runs")
            dots = rng.permutation(values)[:MOST_DOTS]
            heights = place + rng.uniform(-0.2, 0.2, len(dots))
            axes.plot(dots, heights, "o", color=colour(place), alpha=0.45, ms=4)
            if values:
                axes.plot([min(values), max(values)], [place] * 2, color=colour(place), lw=1)
                axes.plot(np.mean(values), place, "k|", ms=22, mew=2)
        axes.set_yticks(range(len(labels)), labels)
        title = "Deviation in percent. The bar is the mean."
        chance = [each.random_deviation_pct for each in comparison.references if each.has_design]
        # A line for only some of the instances would not compare with the bars.
        if None not in chance and (by_chance := mean(chance)):
            axes.axvline(by_chance, color="k", ls="--", lw=1)
            title += " The dashed line is that of random designs."
        axes.set(xlabel=title, ylim=(len(labels) - 0.5, -0.5))
        _tidy(axes)
    return figure


def _convergence(comparison: Comparison) -> "Figure":
    count, methods = len(comparison.traces), list(by_method(comparison.runs))
    columns = min(count, 3)
    references = {each.instance: each for each in comparison.references}
    keys: dict[str, Any] = {}
    with drawing(max(7, 3.3 * columns), 0.7 + 2.6 * math.ceil(count / columns)) as figure:
        for place, (instance, traces) in enumerate(comparison.traces.items(), 1):
            axes = figure.add_subplot(math.ceil(count / columns), columns, place)
            for method, trace in traces.items():
                times, objectives, bounds = np.array(trace, dtype=float).T
                times, ink = np.maximum(times, QUICKEST), colour(methods.index(method))
                (keys[_label(comparison.label(method))],) = axes.step(
                    times, objectives, "o-", where="post", color=ink, ms=4, markevery=[-1]
                )
                axes.step(times, bounds, ":", where="post", color=ink)
            keys["best bound"] = axes.axhline(references[instance].bound or 0, color="k", ls="--")
            axes.set(xlabel="Seconds", ylabel="Objective", title=_label(instance))
            _logarithmic(axes)
            _tidy(axes)
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _profile(comparison: Comparison) -> "Figure":
    """Dolan and Moré's profile, where each instance and seed is one problem."""
    quickest: dict[tuple[str, int], float] = defaultdict(lambda: math.inf)
    runs = [run for run in comparison.runs if run.reference is not None]
    times = {run: max(run.seconds_to_reference or math.inf, QUICKEST) for run in runs}
    for run, seconds in times.items():
        quickest[run.instance, run.seed] = min(quickest[run.instance, run.seed], seconds)
    ratios = {run: t / quickest[run.instance, run.seed] for run, t in times.items() if t < math.inf}
    end, keys = 2 * max(ratios.values(), default=1), {}
    with drawing(8, 3.6) as figure:
        axes = figure.subplots()
        for place, (method, own) in enumerate(by_method(runs).items()):
            factors = sorted(ratios[run] for run in own if run in ratios)
            shares = [100 * count / len(own) for count in (*range(len(factors) + 1), len(factors))]
            (keys[_label(comparison.label(method))],) = axes.step(
                [1, *factors, end], shares, where="post", color=colour(place)
            )
        axes.set(xlabel="Factor of time", ylabel="Share of runs (%)", ylim=(-3, 103))
        _logarithmic(axes)
        figure.legend(keys.values(), keys, loc="outside right upper", frameon=False)
        _tidy(axes)
    return figure
