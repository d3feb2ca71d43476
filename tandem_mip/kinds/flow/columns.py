"""How a design is shown in tables."""

from collections.abc import Mapping
from typing import Any

from tandem_mip.base.text import number
from tandem_mip.files.designs.tables import ORIGINAL_LOOP, VEHICLE_FACTS
from tandem_mip.problems.multiload import MultiloadProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.report.designs import busiest_pair_lines

FIXED_RULES = ()


def objective_words(problem: Problem) -> str:
    if problem.kind == "flow":
        return "the flow between loops"
    return "the cost of the flow between loops, the work within them and the vehicles"


def objective_label(problem: Problem) -> str:
    return "Inter-loop flow" if problem.kind == "flow" else "Objective"


def loop_cells(loop: Mapping[str, Any]) -> dict[str, Any]:
    limits, horizon = loop.get("flow_limits"), loop.get("bottleneck_limit")
    return {
        "Stations": loop["stations"],
        "Vehicle": f"{loop['capacity']}-load" if "capacity" in loop else None,
        "Flow": loop.get("flow"),
        "Limits": limits and " to ".join(map(number, limits)),
        "Bottleneck": horizon and loop["bottleneck"],
        "Horizon": horizon,
    }


def measure_lines(measures: Mapping[str, Any]) -> list[str]:
    lines = []
    if "vehicle_cost" in measures:
        lines.append(
            f"Inter-loop flow {number(measures['inter_flow'])} + intra-loop cost "
            f"{number(measures['intra_cost'])} + vehicle penalty {number(measures['vehicle_cost'])}"
        )
    lines += busiest_pair_lines(measures)
    if "cp" in measures:
        lines.append(
            "Cp and Cpk are unbounded: the loops have equal flows"
            if measures["cp"] is None
            else f"Cp {measures['cp']:.3f}, Cpk {measures['cpk']:.3f}"
        )
    return lines


def file_headings(problem: Problem) -> list[str]:
    """What a design file says of each station, beside its loop: enough to tell its vehicle."""
    if not isinstance(problem, MultiloadProblem):
        return []
    distinct = len({vehicle.capacity for vehicle in problem.vehicles}) == len(problem.vehicles)
    return [*VEHICLE_FACTS[: 1 if distinct else 3], ORIGINAL_LOOP]


def file_cells(loop: Mapping[str, Any], place: int) -> dict[str, dict[str, Any]]:
    return {name: {**loop, ORIGINAL_LOOP: place} for name in loop["stations"]}
