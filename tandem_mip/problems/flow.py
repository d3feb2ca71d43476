"""The `flow` problem: least inter-loop flow under balance, bottleneck and six sigma rules."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Self

from pydantic import model_validator

from tandem_mip.base.array_types import Floats
from tandem_mip.base.errors import InputError
from tandem_mip.base.text import number
from tandem_mip.problems.balanced import BalancedProblem, flow_measures
from tandem_mip.problems.design import Design, Score, Violation
from tandem_mip.problems.fields import NonNegative, Record
from tandem_mip.problems.plant import flows_between, tolerance


class Capability(Record):
    """The least Cp and Cpk of the loops' shares of the flow. The defaults are six sigma."""

    cp: NonNegative = 2.0
    cpk: NonNegative = 1.5


class FlowProblem(BalancedProblem):
    """Minimise the flow between loops."""

    kind: ClassVar[str] = "flow"

    capability: Capability | None = None

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        if self.capability is not None and self.eta is None:
            raise InputError("'capability' needs 'eta': give --eta LO HI or --delta D as well.")
        if self.eta is not None and self.eta[1] > 1:
            raise InputError(f"'eta' holds shares of the total flow, from 0 to 1, not {self.eta}.")
        return self

    @cached_property
    def whole_objective(self) -> bool:
        return self.total_flow < 2**53 and bool((self.flows == self.flows.round()).all())

    def _judge(self, design: Design) -> Score:
        between = flows_between(self, design)
        intra = between.diagonal()
        loops = [self._loop_facts(*loop) for loop in zip(design.loops, intra, strict=True)]
        violations = list(self._limit_violations(design, loops))
        measures = flow_measures(between)
        if self.eta is not None:
            sigma, rooms = self._spread(intra, *self.eta)
            measures |= {name: room / sigma if sigma else None for name, room in rooms.items()}
            violations += self._capability_violations(sigma, rooms)
        return Score(measures["inter_flow"], violations, loops, measures)

    def _spread(self, intra: Floats, low: float, high: float) -> tuple[float, dict[str, float]]:
        """The deviation σ of the shares, and the room that Cp and Cpk each divide by σ."""
        shares = intra / (self.total_flow or 1.0)
        mean = float(shares.mean())
        sigma = float(shares.std()) if shares.max() > shares.min() else 0.0
        return sigma, {"cp": (high - low) / 6, "cpk": min(high - mean, mean - low) / 3}

    def _capability_violations(self, sigma: float, rooms: dict[str, float]) -> Iterator[Violation]:
        if self.capability is None:
            return
        for index, sigmas in (("cp", 6), ("cpk", 3)):
            wanted, limit = getattr(self.capability, index), sigmas * rooms[index]
            if sigmas * sigma * wanted - limit > tolerance(limit):
                reached = rooms[index] / sigma if sigma else 0.0
                message = (
                    f"{index.capitalize()} is {number(reached)}, {number(wanted - reached)} "
                    f"below the required {number(wanted)}."
                )
                yield Violation("capability", None, wanted - reached, message)


class CappedFlowProblem(FlowProblem):
    """One step along the Pareto front: no intra-loop flow may pass `cap`, by however little."""

    cap: NonNegative

    @property
    def _flow_cap(self) -> float:
        return self.cap

    def _judge(self, design: Design) -> Score:
        score = super()._judge(design)
        if (over := score.measures["largest_flow"] - self.cap) <= 0:
            return score
        broken = Violation("cap", None, over, f"A loop's flow is {number(over)} above the cap.")
        return replace(score, violations=[*score.violations, broken])
