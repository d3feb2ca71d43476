"""Workloads and routes, remembered by station set."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tandem_mip.base.array_types import Floats, Ints, Words
from tandem_mip.base.kernels import inner, kernel, pasted
from tandem_mip.problems.floor.dispatch import loop_shares
from tandem_mip.problems.floor.lattice import Floor
from tandem_mip.problems.floor.routes import find_route

MOST_SLOT_BITS = 19
LONGEST_KEPT_ROUTE = 24


class Cache(NamedTuple):
    """A set's key is the exclusive or of its stations' `codes`, and picks one slot.

    Up to 64 stations, a code is one bit, so no two sets share a key. Above, codes are random.
    A slot's route starts with -1 until it is asked for.
    """

    codes: Words
    keys: Words
    workloads: Floats
    routes: NDArray[np.int16]


def new_cache(stations: int, most: int) -> Cache:
    slots = 2 ** min(stations + 1, MOST_SLOT_BITS)
    if stations <= 64:
        codes = np.uint64(1) << np.arange(stations, dtype=np.uint64)
    else:
        codes = np.random.default_rng(0).integers(1, 2**64, stations, dtype=np.uint64)
    routes = np.zeros((slots, min(most + 1, LONGEST_KEPT_ROUTE)), dtype=np.int16)
    return Cache(codes, np.zeros(slots, dtype=np.uint64), np.zeros(slots), routes)


@inner
def slot_of(keys: Words, key: np.uint64) -> int:
    mixed = (key ^ key >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return int(np.int64(mixed >> np.uint64(40)) & (len(keys) - 1))


@kernel
def _members(labels: Ints, loop: int) -> Ints:
    members, size = np.empty(len(labels), np.int64), 0
    for station in range(len(labels)):
        members[size] = station
        size += labels[station] == loop
    return members[:size]


@kernel
def _remember(cache: Cache, floor: Floor, labels: Ints, loop: int, key: np.uint64) -> None:
    slot = slot_of(cache.keys, key)
    loaded, empty, _ = loop_shares(floor, _members(labels, loop))
    cache.keys[slot], cache.workloads[slot], cache.routes[slot, 0] = key, loaded + empty, -1


@pasted
def workload_of(cache: Cache, floor: Floor, labels: Ints, loop: int, key: np.uint64) -> float:
    """The workload of the stations labelled `loop`, whose key this is."""
    if key == 0:
        return 0.0
    slot = slot_of(cache.keys, key)
    if cache.keys[slot] != key:
        _remember(cache, floor, labels, loop, key)
    return float(cache.workloads[slot])


@pasted
def fetch_route(
    cache: Cache, points: Ints, labels: Ints, loop: int, key: np.uint64, route: Ints
) -> None:
    """Write the route of the stations labelled `loop`. `route` has room for exactly them."""
    slot = slot_of(cache.keys, key)
    kept = cache.keys[slot] == key and len(route) <= cache.routes.shape[1]
    if kept and cache.routes[slot, 0] >= 0:
        for place in range(len(route)):
            route[place] = cache.routes[slot, place]
        return
    find_route(points, _members(labels, loop), route)
    if kept:
        for place in range(len(route)):
            cache.routes[slot, place] = route[place]
