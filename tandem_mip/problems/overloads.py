"""The limit on a vehicle's workload, and the mistakes in units that usually break it."""

from collections.abc import Iterator, Sequence

from tandem_mip.base.errors import InputError
from tandem_mip.base.text import number
from tandem_mip.problems.design import Violation
from tandem_mip.problems.plant import tolerance

# Squares of sums of such workloads still fit a float.
HIGHEST_WORKLOAD = 1e80
UNITS_ADVICE = (
    "Flows are read as loads per hour: give --period HOURS if the chart covers a day or a year, "
    "and --load-size K if it counts parts."
)


def check_units(workload_ceiling: float) -> None:
    if not workload_ceiling < HIGHEST_WORKLOAD:
        raise InputError(
            f"Workloads could pass {HIGHEST_WORKLOAD:g}. Check the units: flows are loads per "
            "hour, 'speed' is distance per minute, and 'handling' is in minutes."
        )


def overloads(workloads: Sequence[float], limit: float) -> Iterator[Violation]:
    advice = f" {UNITS_ADVICE} If they are right, try more loops."
    for loop, workload in enumerate(workloads):
        if (over := workload - limit) > tolerance(limit):
            message = (
                f"Loop {loop + 1} has a workload of {number(workload)}, {number(over)} above "
                f"the limit of {number(limit)}.{advice}"
            )
            yield Violation("max_workload", loop, over, message)
            advice = ""
