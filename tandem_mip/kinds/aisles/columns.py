"""How a design is shown in tables."""

from collections.abc import Mapping
from typing import Any

from tandem_mip.base.text import short
from tandem_mip.problems.plant import Problem

FIXED_RULES = (
    ("Tracks", "along the aisles, and no two of them share a node"),
    ("Loads", "take the shortest path, and are handed from loop to loop on the way"),
)


def objective_words(problem: Problem) -> str:
    return "the workload of the busiest vehicle"


def objective_label(problem: Problem) -> str:
    return "Largest workload"


def loop_cells(loop: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "Stations": loop["stations"],
        "Workload": round(loop["workload"], 4) if "workload" in loop else None,
        "Transfer points": loop.get("transfers") or None,
    }


def measure_lines(measures: Mapping[str, Any]) -> list[str]:
    return [
        "Link of loops {} and {}: {} to {}".format(*link["loops"], *link["ends"])
        + f", length {short(link['length'])}, {short(link['loads_per_hour'])} loads an hour"
        for link in measures.get("links", ())
    ]


def file_headings(problem: Problem) -> list[str]:
    """What a design file says of each station, beside its loop."""
    return ["workload"]


def file_cells(loop: Mapping[str, Any], place: int) -> dict[str, dict[str, Any]]:
    return {name: {"workload": loop.get("workload")} for name in loop["stations"]}
