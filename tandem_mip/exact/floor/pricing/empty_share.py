"""A lower bound on the empty share that holds however a set grows.

Under `sttf`, an empty trip from stop i ends at stop j with a chance in proportion to
`p_j * max(0, 1 - bias * near_ij)`, where `bias = a / (1 - a / 2)`. A trip's mean time is the
integral over r of the chance that it lasts longer than r. If the stops beyond r have a share q of
the picks, that chance is at least

- `base + near * q` while the transfer station is among them, and
- `far * q` otherwise.

A larger bias and more moves an hour only lower these, so limits on both will do. With q as picks
over moves, the bound is a sum over pairs of stops. A pair's *near* term is the drops of one times
the picks of the other times their time apart, up to the first's trip to the transfer station. Its
*far* term has the rest of that time.
"""

from tandem_mip.base.array_types import Floats
from tandem_mip.base.kernels import inlined, inner
from tandem_mip.exact.floor.pricing.tree import INWARD, MOVES, OUTWARD, PICKS, SET_FAR, SET_NEAR
from tandem_mip.problems.floor.lattice import FEFS, STTF

# A tangent at a share near 1 would be steep enough to magnify rounding.
HIGHEST_SHARE = 0.9


@inner
def empty_rates(
    sums: Floats, picks: float, moves: float, loaded: float, dispatch: int
) -> tuple[float, float, float]:
    """`base`, and `near` and `far` for each pick an hour.

    The transfer station has at least `picks`, and the loop at most `moves` and `loaded`.
    """
    if dispatch == FEFS or moves <= 0:
        return 0.0, 0.0, 0.0
    busy = min(max(loaded, 0.0), 1.0)
    bias = busy / (1 - busy / 2)
    own = min(picks / moves, HIGHEST_SHARE)
    # Any share gives a valid tangent. This one is about what the members are known to have.
    share = min(own + 0.05 + 0.75 * max(0.0, sums[MOVES] - sums[PICKS]) / moves, HIGHEST_SHARE)
    base, near = _tangent(bias, own, share)
    # The printed rows are the scaled ones times their sum, which is at least this.
    row = 1.0 if dispatch == STTF else 1 - busy if bias <= 1 else (1 - busy / 2) / (2 * bias)
    return row * base, row * near / moves, row * max(0.0, 1 - bias) / moves


@inlined
def _tangent(bias: float, own: float, share: float) -> tuple[float, float]:
    """A line below the chance to go beyond r, where one stop has `own` of the picks or more.

    The stops beyond r weigh least if that one is the farthest and the rest are spread thin. Those
    within weigh at most `1 - q`. The chance is then convex in q, and this is its tangent.
    """
    first, last = max(0.0, 1 - bias * (1 - own)), max(0.0, 1 - bias * (1 - share))
    spread = (share - own) * (first + last) / 2 if first > 0 else last * last / (2 * bias)
    beyond = own * first + spread
    whole = beyond + 1 - share
    slope = (last * (1 - share) + beyond) / (whole * whole)
    return beyond / whole - slope * share, slope


@inlined
def members_empty_share(
    sums: Floats, picks: float, drops: float, rates: tuple[float, float, float]
) -> float:
    """The terms among the members, if the transfer station has these picks and drops."""
    base, near, far = rates
    inward = (base + near * picks) * sums[INWARD] + near * sums[SET_NEAR]
    return float(inward + far * (drops * sums[OUTWARD] + sums[SET_FAR]))
