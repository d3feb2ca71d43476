"""Writing a design as a LIF file, with a vehicle type for each loop."""

import json
from datetime import UTC, datetime
from typing import Any

from tandem_mip.base.errors import InputError
from tandem_mip.problems.aisles.layout import Layout
from tandem_mip.problems.aisles.problem import AislesProblem
from tandem_mip.problems.design import Design
from tandem_mip.problems.plant import Problem


def check_zonable(problem: Problem) -> AislesProblem:
    if not isinstance(problem, AislesProblem):
        raise InputError(f"A LIF file needs aisles, and a {problem.kind} problem has none.")
    for node, position in problem.layout.nodes.items():
        if position is None:
            raise InputError(
                f"A LIF file needs the position of every node, and '{node}' has none. "
                "Add --stations FILE, with the columns name, x and y."
            )
    return problem


def zones_text(problem: Problem, design: Design) -> str:
    """A node or an edge that is on no track lists no vehicle type."""
    problem = check_zonable(problem)
    layout, zones = problem.layout, problem._zones(design)
    types = [{"vehicleTypeId": f"loop-{loop + 1}"} for loop in range(len(design.loops))]
    on_node = {node: [types[j]] for j, track in enumerate(zones.tracks) for node in track}
    on_edge = {frozenset(edge): types[j] for j, edges in enumerate(zones.edges) for edge in edges}
    transfers = {end for link in zones.links for end in link.ends}
    levels: dict[str, dict[str, Any]] = {}

    def add(key: str, node: str, item: dict[str, Any]) -> None:
        name = layout.level_of.get(node, problem.name)
        empty = {"layoutId": name, "layoutVersion": "1", "nodes": [], "edges": [], "stations": []}
        levels.setdefault(name, empty)[key].append(item)

    for node, position in layout.nodes.items():
        item = {
            "nodeId": node,
            "mapId": layout.level_of.get(node, problem.name),
            "nodePosition": dict(zip("xy", position or (), strict=True)),
            "vehicleTypeNodeProperties": on_node.get(node, []),
        }
        add(
            "nodes",
            node,
            item | ({"nodeDescription": "Transfer point"} if node in transfers else {}),
        )
    arcs = [(start, end) for start, ends in layout.aisles.items() for end in ends]
    for place, (start, end) in enumerate(arcs, 1):
        item = {"edgeId": f"edge-{place}", "startNodeId": start, "endNodeId": end}
        vehicle, how = on_edge.get(frozenset((start, end))), _driving(layout, start, end)
        add(
            "edges", start, item | {"vehicleTypeEdgeProperties": [vehicle | how] if vehicle else []}
        )
    for name, node in zip(problem.stations, problem.station_nodes, strict=True):
        add(
            "stations", node, {"stationId": name, "stationName": name, "interactionNodeIds": [node]}
        )
    about = {
        "projectIdentification": problem.name,
        "creator": "tandem-mip",
        "exportTimestamp": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.00Z"),
        "lifVersion": "1.0.0",
    }
    return json.dumps({"metaInformation": about, "layouts": list(levels.values())}, indent=2) + "\n"


def _driving(layout: Layout, start: str, end: str) -> dict[str, Any]:
    """A curve is written as the line through its bends, which is a NURBS of degree 1."""
    if not (bends := layout.bends_between(start, end)):
        return {"rotationAllowed": False}
    points = [layout.nodes[start] or (), *bends, layout.nodes[end] or ()]
    knots = [0, *(place / (len(points) - 1) for place in range(len(points))), 1]
    controls = [dict(zip("xy", each, strict=True)) for each in points]
    trajectory = {"degree": 1, "knotVector": knots, "controlPoints": controls}
    return {"rotationAllowed": False, "trajectory": trajectory}
