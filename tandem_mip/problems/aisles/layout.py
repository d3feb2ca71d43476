"""A plant's network of aisles, as an instance states it."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from tandem_mip.base.errors import InputError, unknown
from tandem_mip.problems.fields import LARGEST_NUMBER, Name, NonNegative, Number, Record

# The paths between all pairs of this many junctions take 250 MB.
MAX_NODES = 5000
MAX_EDGES = 50_000

Point = tuple[float, float]
Aisles = Mapping[str, Mapping[str, float]]


def _with_length(edge: Any) -> Any:
    if not isinstance(edge, list | tuple | np.ndarray) or len(edge) not in (2, 3):
        raise ValueError(f"must be two nodes and perhaps a length, not {edge!r:.60}")
    return (*edge, None)[:3]


_Coordinate = Annotated[Number, Field(ge=-LARGEST_NUMBER)]
_Point = tuple[_Coordinate, _Coordinate]
_Edge = Annotated[tuple[Name, Name, NonNegative | None], BeforeValidator(_with_length)]


def check_extent(nodes: int, edges: int, what: str) -> None:
    for count, most, things in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > most:
            raise InputError(f"{what} has {count:,} {things}, and the limit is {most:,}.")


class Layout(Record):
    """Nodes and their positions, two-way edges, and each station's node.

    An edge without a length has its straight one. The other fields change no design: `bends` holds
    the points that a curved edge passes, `levels` the nodes on each storey, and `blocks` the nodes
    and edges, as one name or two, of each area that admits one vehicle at a time.
    """

    nodes: dict[Name, _Point | None]
    edges: tuple[_Edge, ...]
    stations: dict[Name, Name] = {}  # noqa: RUF012
    bends: tuple[tuple[Name, Name, tuple[_Point, ...]], ...] = ()
    levels: dict[Name, tuple[Name, ...]] = {}  # noqa: RUF012
    blocks: dict[Name, tuple[tuple[Name, ...], ...]] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _check_layout(self) -> Self:
        check_extent(len(self.nodes), len(self.edges), "The layout")
        named = [node for edge in (*self.edges, *self.bends) for node in edge[:2]]
        members = [member for members in self.blocks.values() for member in members]
        for nodes in (named, self.stations.values(), *self.levels.values(), *members):
            for node in nodes:
                if node not in self.nodes:
                    raise unknown("node", node, self.nodes)
        for one, other, length in self.edges:
            if length is None and None in (self.nodes[one], self.nodes[other]):
                raise InputError(
                    f"The edge from '{one}' to '{other}' has no length, and an end has no position."
                )
        return self

    @cached_property
    def aisles(self) -> Aisles:
        """Each node's neighbours, and the length of the shortest edge to each."""
        aisles: dict[str, dict[str, float]] = {node: {} for node in self.nodes}
        for one, other, length in self.edges:
            if length is None:
                length = math.dist(self.nodes[one] or (), self.nodes[other] or ())
            if one != other and length < aisles[one].get(other, math.inf):
                aisles[one][other] = aisles[other][one] = length
        return aisles

    @cached_property
    def level_of(self) -> dict[str, str]:
        return {node: level for level, nodes in self.levels.items() for node in nodes}

    @cached_property
    def _bends(self) -> dict[tuple[str, str], tuple[Point, ...]]:
        backwards = {(other, one): points[::-1] for one, other, points in self.bends}
        return backwards | {(one, other): points for one, other, points in self.bends}

    def bends_between(self, one: str, other: str) -> tuple[Point, ...]:
        return self._bends.get((one, other), ())

    def to_dict(self) -> dict[str, Any]:
        fields = self.model_dump(mode="json", exclude_defaults=True)
        return fields | {"edges": [edge[: 2 + (edge[2] is not None)] for edge in fields["edges"]]}


def parts(aisles: Aisles, nodes: Iterable[str]) -> dict[str, str]:
    """For all that these nodes reach, the first of them that does."""
    found: dict[str, str] = {}
    for root in nodes:
        waiting = [root]
        while waiting:
            if (node := waiting.pop()) not in found:
                found[node] = root
                waiting += aisles[node]
    return found
