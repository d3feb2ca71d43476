"""The balance and bottleneck rules, which `flow` and `multiload` share."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from tandem_mip.base.array_types import Floats
from tandem_mip.base.errors import InputError
from tandem_mip.base.text import number
from tandem_mip.problems.design import Design, Violation
from tandem_mip.problems.fields import NonNegative, Positive
from tandem_mip.problems.plant import Problem, tolerance


class BalancedProblem(Problem):
    """A problem whose loops have limits on their own flow and on their bottleneck time."""

    eta: tuple[NonNegative, NonNegative] | None = None
    horizon: Positive | None = None

    @model_validator(mode="after")
    def _check_eta(self) -> Self:
        if self.eta is not None and self.eta[0] > self.eta[1]:
            raise InputError(f"'eta' must be the lower limit, then the upper, not {self.eta}.")
        return self

    @property
    def _flow_cap(self) -> float:
        """A limit on every intra-loop flow that, unlike `eta`, leaves Cp and Cpk as they are."""
        return math.inf

    @property
    def _direction_matters(self) -> bool:
        return self.horizon is not None

    @cached_property
    def loads(self) -> Floats:
        """Each station's outgoing flow times its time: the papers' f_i t_i."""
        loads: Floats = self.flows.sum(axis=1) * (1.0 if self.times is None else self.times)
        loads.flags.writeable = False
        return loads

    def _loop_facts(
        self, stations: tuple[int, ...], flow: float, share: float = 1.0, performance: float = 1.0
    ) -> dict[str, Any]:
        """A loop's figures beside its limits, for a vehicle with this share of the balance."""
        base = self.total_flow * share
        return {
            "flow": float(flow),
            "flow_limits": None if self.eta is None else [eta * base for eta in self.eta],
            "bottleneck": len(stations) * float(self.loads[list(stations)].max(initial=0.0)),
            "bottleneck_limit": None if self.horizon is None else self.horizon * performance,
        }

    def _limit_violations(self, design: Design, loops: list[dict[str, Any]]) -> Iterator[Violation]:
        for loop, facts in enumerate(loops):
            if facts["flow_limits"] is not None:
                flow, (low, high) = facts["flow"], facts["flow_limits"]
                has = f"Loop {loop + 1} has a flow of {number(flow)}"
                if (short := low - flow) > tolerance(low):
                    message = f"{has}, {number(short)} below the balance limit of {number(low)}."
                    yield Violation("balance", loop, short, message)
                if (over := flow - high) > tolerance(high):
                    message = f"{has}, {number(over)} above the balance limit of {number(high)}."
                    yield Violation("balance", loop, over, message)
            limit = facts["bottleneck_limit"]
            if limit is not None and (over := facts["bottleneck"] - limit) > tolerance(limit):
                busiest = self.stations[max(design.loops[loop], key=lambda i: self.loads[i])]
                message = (
                    f"Loop {loop + 1} has a bottleneck time of {number(facts['bottleneck'])} at "
                    f"{busiest}, {number(over)} above the horizon of {number(limit)}."
                )
                yield Violation("bottleneck", loop, over, message)


def flow_measures(between: Floats) -> dict[str, Any]:
    """The inter-loop flow, the largest intra-loop flow, and the busiest pair of loops (from 1)."""
    # Summing the crossing flows keeps a tiny total exact beside huge intra-loop flows.
    crossing = np.triu(between + between.T, 1)
    first, second = divmod(int(crossing.argmax()), len(crossing))
    busiest = {"loops": [first + 1, second + 1], "flow": float(crossing[first, second])}
    return {
        "inter_flow": float(crossing.sum()),
        "largest_flow": float(between.diagonal().max()),
        "busiest_pair": busiest if crossing.any() else None,
    }


def eta_from_delta(delta: float, loops: int) -> tuple[float, float]:
    """The papers' limits 1/N - Δ and 1/N + Δ, kept between 0 and 1."""
    if not 0 <= delta <= 1:
        raise InputError(f"'delta' is a share of the total flow, from 0 to 1, not {delta}.")
    return max(0.0, 1 / loops - delta), min(1.0, 1 / loops + delta)
