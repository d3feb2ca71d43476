"""The empty trips of a vehicle that goes to the nearest waiting load, wherever it drives."""

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import inner

# The first two columns of a table of stops: the loads an hour picked up and dropped off.
PICK, DROP = range(2)


@inner
def ranking_key(distance: int, stop: int) -> int:
    """One number that sorts the stops by a distance below 2^47."""
    return distance << 16 | stop


@inner
def expected_trip(ranked: Ints, rates: Floats, picks: float, busy: float, scaled: bool) -> float:
    """The mean empty distance after a drop-off: the memetic paper's equations 4 to 7.

    `ranked` holds each stop's key as seen from there, and `picks` is the sum of the pick-ups.
    """
    _sort(ranked)
    nearer = passed = row = trip = 0.0
    for rank in range(len(ranked)):
        length, waiting = ranked[rank] >> 16, rates[ranked[rank] & 0xFFFF, PICK] / picks
        if rank and length > ranked[rank - 1] >> 16:
            nearer = passed
        chance = max(0.0, waiting * (busy * (1 - nearer) + 1 - 1.5 * busy))
        passed += waiting
        row += chance
        trip += chance * length
    return trip / row if scaled else trip


@inner
def _sort(values: Ints) -> None:
    """Shell's sort, which compiles many times faster than NumPy's."""
    gap = len(values) // 6 + 1
    while gap:
        for place in range(gap, len(values)):
            value, spot = values[place], place
            while spot >= gap and values[spot - gap] > value:
                values[spot] = values[spot - gap]
                spot -= gap
            values[spot] = value
        gap = (gap + 1) // 3
