"""A layout as its file has it, before it is joined to a chart."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tandem_mip.problems.aisles.layout import Point
from tandem_mip.problems.fields import LARGEST_NUMBER


class Way(NamedTuple):
    """An edge in one direction. Without a length it is straight."""

    start: str
    end: str
    length: float | None = None
    bends: tuple[Point, ...] = ()


class Location(NamedTuple):
    """A place where a vehicle can stop, at any of these nodes."""

    id: str
    name: str
    nodes: tuple[str, ...]


@dataclass
class Survey:
    """`form` says what kind of file the `source` is. Its ways may be `one_way` by definition."""

    source: str
    form: str
    one_way: bool = True
    nodes: dict[str, Point | None] = field(default_factory=dict)
    ways: list[Way] = field(default_factory=list)
    locations: list[Location] = field(default_factory=list)
    node_names: dict[str, str] = field(default_factory=dict)
    levels: dict[str, list[str]] = field(default_factory=dict)
    blocks: dict[str, list[tuple[str, ...]]] = field(default_factory=dict)
    closed: int = 0
    notes: list[str] = field(default_factory=list)


def finite(value: Any) -> float | None:
    """The number in a value, which may be text."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if abs(number) <= LARGEST_NUMBER else None


def point(x: Any, y: Any, unit: float = 1) -> Point | None:
    across, up = finite(x), finite(y)
    return None if across is None or up is None else (across / unit, up / unit)
