"""The length and shape of a curved LIF edge, which is a NURBS."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.files.layouts.survey import finite
from tandem_mip.problems.aisles.layout import Point

SAMPLES_A_SPAN, BENDS_A_SPAN = 128, 8
MOST_CONTROL_POINTS, HIGHEST_DEGREE = 2000, 20


def traced(
    trajectory: Mapping[str, Any], start: Point, end: Point
) -> tuple[float, tuple[Point, ...]] | None:
    """The length of the arc and some points along it, or None if it is no curve between these."""
    with np.errstate(all="ignore"):
        try:
            points, stride = _sampled(trajectory)
        except (TypeError, ValueError, KeyError, AttributeError):
            return None
        fine, coarse = _length(points), _length(points[::2])
    length = fine + (fine - coarse) / 3  # The error of the chords falls with their square.
    if math.dist(points[0], start) > math.dist(points[-1], start):
        points = points[::-1]
    missed = math.dist(points[0], start) + math.dist(points[-1], end)
    if not missed <= 0.25 * length < math.inf:
        return None
    return length, tuple((x, y) for x, y in points[stride:-1:stride].round(4).tolist())


def _length(points: Floats) -> float:
    return float(np.hypot(*np.diff(points, axis=0).T).sum())


def _sampled(trajectory: Mapping[str, Any]) -> tuple[Floats, int]:
    """Points on the curve, and how many of them to step over in a drawing."""
    from scipy.interpolate import BSpline

    controls, knots = trajectory["controlPoints"], np.array(trajectory["knotVector"], dtype=float)
    degree = len(knots) - len(controls) - 1
    stated = finite(trajectory.get("degree")) or degree
    if stated != degree or not 1 <= degree <= HIGHEST_DEGREE or len(controls) > MOST_CONTROL_POINTS:
        raise ValueError
    weights = np.array([[finite(each.get("weight")) or 1.0] for each in controls])
    places = np.array([(each["x"], each["y"], 1) for each in controls], dtype=float)
    spans = pairwise(np.unique(knots[degree:-degree]))
    along = [np.linspace(low, high, SAMPLES_A_SPAN, endpoint=False) for low, high in spans]
    weighted = BSpline(knots, places * weights, degree)(np.append(along, knots[-degree - 1]))
    stride = SAMPLES_A_SPAN if degree == 1 else SAMPLES_A_SPAN // BENDS_A_SPAN
    return weighted[:, :2] / weighted[:, 2:], stride
