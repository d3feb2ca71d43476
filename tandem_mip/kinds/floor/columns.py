"""How a design is shown in tables."""

from collections.abc import Mapping
from typing import Any

from tandem_mip.problems.floor.workload import WorkloadProblem
from tandem_mip.problems.plant import Problem
from tandem_mip.report.designs import busiest_pair_lines

FIXED_RULES = (("Routes", "straight from station to station, and no two of them touch"),)


def objective_words(problem: WorkloadProblem) -> str:
    return {
        "max": "the workload of the busiest vehicle",
        "mse": "the mean squared deviation of the vehicles' workloads",
        "mad": "the mean absolute deviation of the vehicles' workloads",
    }[problem.objective]


def objective_label(problem: WorkloadProblem) -> str:
    return f"Workload ({problem.objective})"


def loop_cells(loop: Mapping[str, Any]) -> dict[str, Any]:
    judged = "route" in loop
    return {
        "Stations": None if judged else loop["stations"],
        "Workload": round(loop["workload"], 4) if judged else None,
        "Transfer point": loop.get("transfer"),
        "Route": " > ".join(loop["route"]) if judged else None,
    }


def measure_lines(measures: Mapping[str, Any]) -> list[str]:
    return busiest_pair_lines(measures)


def file_headings(problem: Problem) -> list[str]:
    """What a design file says of each station, beside its loop."""
    return ["route order", "workload", "transfer point"]


def file_cells(loop: Mapping[str, Any], place: int) -> dict[str, dict[str, Any]]:
    """Each station's cells, along the route."""
    return {
        name: {
            "route order": order,
            "workload": loop.get("workload"),
            "transfer point": "yes" if name == loop.get("transfer") else "",
        }
        for order, name in enumerate(loop.get("route") or loop["stations"], 1)
    }
