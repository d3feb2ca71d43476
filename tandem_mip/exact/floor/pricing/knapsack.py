"""The fractional knapsack, which bounds what the joiners can bring within a workload."""

from tandem_mip.base.array_types import Floats
from tandem_mip.base.kernels import inner

GAIN, LOAD = range(2)


@inner
def fill(items: Floats, count: int, room: float) -> tuple[float, float]:
    """The most gain from the first `count` items within the room, and the room's dual.

    Loads are 0 or more. The items are overwritten.
    """
    gain, left = 0.0, 0
    for item in range(count):
        if items[item, GAIN] > 0 and items[item, LOAD] <= 0:
            gain += items[item, GAIN]
        elif items[item, GAIN] > 0:
            items[left, LOAD] = items[item, LOAD]
            items[left, GAIN] = items[item, GAIN] / items[item, LOAD]
            left += 1
    while left:
        best = 0
        for item in range(1, left):
            if items[item, GAIN] > items[best, GAIN]:
                best = item
        dual, load = items[best, GAIN], items[best, LOAD]
        if load >= room:
            return gain + dual * room, dual
        gain, room, left = gain + dual * load, room - load, left - 1
        items[best, GAIN], items[best, LOAD] = items[left, GAIN], items[left, LOAD]
    return gain, 0.0
