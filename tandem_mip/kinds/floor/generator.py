"""Random floors like the tabu search paper's."""

from typing import Any

import numpy as np

DENSITY = 0.2
FLOOR_SIDE = 60.0


def draw(stations: int, density: float, rng: np.random.Generator) -> dict[str, Any]:
    shape = (stations, stations)
    return {
        "flows": rng.uniform(0.05, 0.3, shape).round(3) * (rng.random(shape) < density),
        "positions": rng.uniform(0, FLOOR_SIDE, (stations, 2)).round(3),
    }
