"""The stations and numbers behind a conflict, where arithmetic shows them."""

from collections.abc import Iterator

import numpy as np

from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.limits import limits_of, together_groups
from tandem_mip.problems.plant import Problem
from tandem_mip.problems.tables import number

MOST_NAMED = 8


def size_reason(problem: Problem) -> str | None:
    """Why the stations cannot even be counted out among the loops."""
    least, most = problem.size_range
    if least <= most:
        return None
    count, loops = len(problem.stations), problem.loops
    if problem.max_size is not None and loops * problem.max_size < count:
        return (
            f"{loops} loops of at most {problem.max_size} hold {loops * problem.max_size} "
            f"stations, but there are {count}."
        )
    return f"{count} stations are too few for {loops} loops of at least {problem.min_size}."


def reasons(problem: Problem, fields: set[str]) -> Iterator[str]:
    """Facts about the rules in `fields`."""
    if "together" in fields:
        yield from _group_reasons(problem)
    if isinstance(problem, BalancedProblem):
        if "horizon" in fields:
            yield from _horizon_reasons(problem)
        if "eta" in fields and "capability" not in fields:
            yield from _balance_reasons(problem)


def _names(problem: Problem, stations: list[int]) -> str:
    names = ", ".join(problem.stations[station] for station in stations[:MOST_NAMED])
    return names + f" and {len(stations) - MOST_NAMED} more" * (len(stations) > MOST_NAMED)


def _group_reasons(problem: Problem) -> Iterator[str]:
    groups = together_groups(len(problem.stations), problem.together_indices)
    largest = np.flatnonzero(groups == np.bincount(groups).argmax()).tolist()
    if len(largest) > problem.size_range[1]:
        yield (
            f"The together pairs tie {len(largest)} stations into one loop "
            f"({_names(problem, largest)}), but a loop can hold {problem.size_range[1]}."
        )


def _horizon_reasons(problem: BalancedProblem) -> Iterator[str]:
    limits, (least, _) = limits_of(problem), problem.size_range
    limit = (problem.horizon or 0.0) * limits.performances.max()
    caps, busiest = limits.caps.max(axis=0), np.argsort(-problem.loads, kind="stable").tolist()
    load = float(problem.loads[busiest[0]])
    head = f"{problem.stations[busiest[0]]} has an outgoing flow times time of {number(load)}"
    if caps[busiest[0]] < least:
        yield (
            f"{head}, so even a loop of {least} stations with it takes {number(least * load)}, "
            f"and the limit is {number(limit)}."
        )
        return
    # Each loop in turn takes the busiest station left, and as many more as that one allows.
    placed, leaders = 0, list[int]()
    while placed < len(busiest) and len(leaders) < problem.loops:
        leaders.append(busiest[placed])
        placed += caps[leaders[-1]]
    if placed < len(busiest):
        sizes = ", ".join(str(caps[leader]) for leader in leaders[:MOST_NAMED])
        yield (
            f"Within {number(limit)}, loops led by {_names(problem, leaders)} can hold {sizes} "
            f"stations at best: {placed} of the {len(busiest)}. {head}."
        )


def _balance_reasons(problem: BalancedProblem) -> Iterator[str]:
    if problem.eta is None or problem.kind != "flow":
        return
    low, high = (eta * problem.total_flow for eta in problem.eta)
    count = len(problem.stations)
    size = count / problem.loops
    typical = problem.total_flow * size * (size - 1) / max(1, count * (count - 1))
    yield (
        f"Each loop must keep {number(low)} to {number(high)} of the total flow of "
        f"{number(problem.total_flow)} inside it. Flow between loops counts for no loop, and "
        f"a random loop of even size keeps about {number(float(f'{typical:.3g}'))}."
    )
