"""Find a design, check one, and save one."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tandem_mip.base.errors import InputError
from tandem_mip.engine.execute import execute
from tandem_mip.engine.result import Result
from tandem_mip.engine.run import Settings
from tandem_mip.files.atomic import check_target, write_text
from tandem_mip.files.designs.by_name import read_design
from tandem_mip.files.designs.results import write_result
from tandem_mip.files.documents import json_text
from tandem_mip.files.instances import instance_text
from tandem_mip.files.sources import read_open
from tandem_mip.problems.design import Score
from tandem_mip.problems.kinds import family_module
from tandem_mip.problems.plant import Problem
from tandem_mip.report.figures import save_figure
from tandem_mip.report.progress import live_progress
from tandem_mip.study.diagnosis.explanation import explained
from tandem_mip.study.plugins.resolving import load_plugin, resolve_method
from tandem_mip.study.sweeps.table import Sweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tandem_mip.study.comparing.comparison import Comparison


def solve(
    source: Any,
    method: str | Callable[..., Any] = "auto",
    *,
    solver: str | None = None,
    time_limit: float = 60.0,
    seed: int = 0,
    threads: int | None = None,
    start: Any = None,
    warm_start: bool = True,
    explain: bool = True,
    progress: bool = False,
    **rules: Any,
) -> Result:
    """Run a method on anything that `read` takes, and have the referee score its design.

    `start` is anything that `check` takes as a design, and the result is never worse than it.
    With `explain`, an infeasible result says why and which nearest settings work.
    `progress` shows the best objective, the bound and the time on standard error.
    Without a number of `loops`, `workload` and `aisles` find the fewest that have a design.
    """
    problem, loops_are_open = read_open(source, **rules)
    settings = Settings(time_limit, seed, threads, solver, warm_start)
    chosen = resolve_method(method)
    load_plugin(chosen)
    first = None if start is None else read_design(problem, start)
    with live_progress(progress) as watcher:
        if loops_are_open:
            from tandem_mip.study.sweeps.fewest import solve_with_fewest

            result = solve_with_fewest(problem, chosen, settings, first, watcher)
        else:
            result = execute(problem, chosen, settings, first, watcher)
        result = replace(result, notes=[*result.notes, *result.measures.get("warnings", ())])
        return explained(result, settings, watcher) if explain else result


def check(source: Any, design: Any, **rules: Any) -> Score:
    """Score a design: a file, a result, lists of station names, or each station's loop index."""
    problem, loops_are_open = read_open(source, **rules)
    found = read_design(problem, design)
    return (problem.replace(loops=len(found.loops)) if loops_are_open else problem).score(found)


def write(content: Problem | Result | Sweep, path: str | os.PathLike[str]) -> None:
    """Save a problem or a sweep as JSON, or a result as .json, .csv, .xlsx or .lif.json."""
    if isinstance(content, Result):
        write_result(content, Path(path))
        return
    check_target(Path(path), (".json",))
    text = json_text(content.to_dict()) if isinstance(content, Sweep) else instance_text(content)
    write_text(Path(path), text)


def plot(
    content: "Result | Sweep | Comparison", path: str | os.PathLike[str] | None = None
) -> "Figure":
    """Draw a design, a sweep or a comparison's deviations. `path` names a .png, .svg or .pdf."""
    from tandem_mip.report.sweeps import sweep_plot

    if isinstance(content, Sweep):
        figure = sweep_plot(content)
    elif not isinstance(content, Result):
        from tandem_mip.report.study_plots import deviation_plot

        figure = deviation_plot(content)
    elif content.design is None:
        raise InputError(f"There is no design to draw: the status is {content.status}.")
    else:
        figure = family_module("kinds", content.problem.kind, "plot").plot(content)
    if path is not None:
        save_figure(figure, Path(path))
    return figure
