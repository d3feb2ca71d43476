"""Random plants like the threshold accepting paper's."""

from typing import Any

import numpy as np

DENSITY = 1.0


def draw(stations: int, density: float, rng: np.random.Generator) -> dict[str, Any]:
    shape = (stations, stations)
    return {"flows": rng.integers(0, 101, shape) * (rng.random(shape) < density)}
