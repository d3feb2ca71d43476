"""Designs by station name, as result files hold them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tandem_mip.files.documents import read_json
from tandem_mip.problems.design import Design
from tandem_mip.problems.errors import InputError
from tandem_mip.problems.multiload import MultiloadProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.result import Result


def read_design(problem: Problem, source: Any) -> Design:
    """The design in a file, a result, lists of station names, or each station's loop index."""
    if isinstance(source, str | os.PathLike):
        source = read_json(Path(source))
    if isinstance(source, Result):
        source = source.to_dict()
    if isinstance(source, Mapping):
        if not isinstance(source.get("loops"), list | tuple) or not source["loops"]:
            raise InputError("There is no design here: 'loops' must list each loop's 'stations'.")
        return _from_loops(problem, source["loops"])
    if isinstance(source, list | tuple) and source and isinstance(source[0], list | tuple | dict):
        return _from_loops(problem, source)
    return problem.design(source)


def _from_loops(problem: Problem, entries: Sequence[Any]) -> Design:
    loops = [entry if isinstance(entry, Mapping) else {"stations": entry} for entry in entries]
    for place, loop in enumerate(loops, 1):
        if not isinstance(loop.get("stations"), list | tuple):
            raise InputError(f"Loop {place} of the design has no list of 'stations'.")
    members = tuple(tuple(problem.index(str(name)) for name in loop["stations"]) for loop in loops)
    fleet = None
    if isinstance(problem, MultiloadProblem) and any("capacity" in loop for loop in loops):
        fleet = tuple(_vehicle(problem, loop, place) for place, loop in enumerate(loops, 1))
    return problem.design(Design(members, fleet))


def _vehicle(problem: MultiloadProblem, loop: Mapping[str, Any], place: int) -> int:
    """The type with the loop's capacity. Performance and penalty tell equal capacities apart."""
    types = dict(enumerate(problem.vehicles))
    fitting = [index for index, each in types.items() if each.capacity == loop.get("capacity")]
    if not fitting:
        capacities = ", ".join(str(each.capacity) for each in problem.vehicles)
        raise InputError(
            f"Loop {place} of the design has capacity {loop.get('capacity')!r}, "
            f"but the vehicles have {capacities}."
        )
    return max(fitting, key=lambda index: sum(loop.get(k) == v for k, v in types[index]))
