"""The nearest settings that have a design. Each one is checked by solving."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from tandem_mip.problems.balanced import eta_from_delta
from tandem_mip.problems.design import Design
from tandem_mip.problems.kinds import make_problem
from tandem_mip.problems.plant import Problem
from tandem_mip.study.diagnosis.prober import Prober
from tandem_mip.study.diagnosis.rules import Rule, rules_of, without

DIGITS = 6
Changes = dict[str, Any]


@dataclass(frozen=True)
class Remedy:
    """Rules under which a design was found, and whether it is proven that no nearer ones work."""

    what: str
    changes: Changes
    nearest: bool
    remark: str = ""


def changed(problem: Problem, changes: Changes) -> Problem:
    return make_problem(problem._fields() | {"problem": problem.kind}, changes)


def remedies(problem: Problem, rules: list[Rule], prober: Prober) -> Iterator[Remedy]:
    """A remedy for each of the rules that is enough by itself, and one for the number of loops."""
    finders = {
        "eta": _balance,
        "horizon": _horizon,
        "capability": _capability,
        "max_workload": _workload,
        "max_size": _sizes,
        "min_size": _sizes,
    }
    for rule in rules:
        if rule.pair is None:
            yield from finders[rule.field](problem, rule, prober)
    yield from _pairs(problem, [rule for rule in rules if rule.pair], prober)
    yield from _loops(problem, prober)


def _least_step(
    problem: Problem, at: Callable[[int], Changes], fails: int, last: int, prober: Prober
) -> tuple[Changes, bool] | None:
    """The changes at the least step above `fails` that has a design, as the steps loosen a rule.

    Halving the range alternates with a try just below the best step, which ends the search early.
    """

    def first_allowing(design: Design, low: int, high: int) -> int:
        while high - low > 1 and not prober.out_of_time:
            middle = (low + high) // 2
            fits = changed(problem, at(middle)).score(design).feasible
            low, high = (low, middle) if fits else (middle, high)
        return high

    works, step, proven = None, last, fails
    while True:
        result = prober.ask(changed(problem, at(step)))
        if result.objective is not None and result.design is not None:
            works = first_allowing(result.design, fails, step)
        else:
            fails, proven = step, step if result.status == "infeasible" else proven
        if works is None or works - fails <= 1 or prober.out_of_time:
            return None if works is None else (at(works), proven == works - 1)
        step = works - 1 if step == fails else (fails + works) // 2


def _balance(problem: Problem, _rule: Rule, prober: Prober) -> Iterator[Remedy]:
    low, high = vars(problem)["eta"]
    scale = 10**DIGITS
    if found := _least_step(problem, lambda step: {"delta": step / scale}, -1, scale, prober):
        yield Remedy("smallest Δ", *found)
    if _delta_of(problem) is not None:
        return
    # A loop with a small vehicle has a small share, so its upper limit may have to pass 1.
    top = 1 if problem.kind == "flow" else 100 * problem.loops
    ends: list[tuple[str, Callable[[int], Changes], int, int]] = [
        (
            "highest lower limit",
            lambda step: {"eta": (-step / scale, high)},
            -math.ceil(low * scale),
            0,
        ),
        (
            "lowest upper limit",
            lambda step: {"eta": (low, step / scale)},
            int(high * scale),
            top * scale,
        ),
    ]
    for what, at, fails, last in ends:
        if fails < last and (found := _least_step(problem, at, fails, last, prober)):
            yield Remedy(what, *found)


def _delta_of(problem: Problem) -> float | None:
    """The Δ that gives the problem's balance limits, if there is one."""
    eta = vars(problem).get("eta")
    if eta is None or not 0 <= (delta := round(eta[1] - 1 / problem.loops, 12)) <= 1:
        return None
    return float(delta) if math.dist(eta_from_delta(delta, problem.loops), eta) < 1e-11 else None


def _horizon(problem: Problem, rule: Rule, prober: Prober) -> Iterator[Remedy]:
    free = prober.ask(without(problem, [rule]))
    if free.objective is not None:
        needed = max(loop["bottleneck"] / loop.get("performance", 1) for loop in free.loops)
        exponent = math.floor(math.log10(needed or 1)) - DIGITS
        fails, last = (
            int(vars(problem)["horizon"] / 10.0**exponent),
            int(needed / 10.0**exponent) + 2,
        )
        at = lambda step: {"horizon": float(f"{step}e{exponent}")}  # noqa: E731
        if found := _least_step(problem, at, fails, last, prober):
            yield Remedy("shortest horizon", *found)


def _capability(problem: Problem, _rule: Rule, prober: Prober) -> Iterator[Remedy]:
    wanted = dict(vars(problem)["capability"])

    def lowered(names: tuple[str, ...], step: int) -> Changes:
        return {name: round(wanted[name] * (1 - step / 10**4), 9) for name in names}

    def highest(what: str, *names: str) -> list[Remedy]:
        found = _least_step(problem, partial(lowered, names), 0, 10**4, prober)
        return [Remedy(f"highest {what}", *found)] if found else []

    alone = highest("Cp", "cp") + highest("Cpk", "cpk")
    yield from alone or highest("pair in this ratio", "cp", "cpk")


def _workload(problem: Problem, rule: Rule, prober: Prober) -> Iterator[Remedy]:
    best = prober.ask(without(problem, [rule]).replace(objective="max"), best=True)
    if best.objective is not None and best.design is not None:
        unit = 10.0 ** (math.floor(math.log10(best.objective)) - 3)
        changes = {"max_workload": float(f"{math.ceil(best.objective / unit) * unit:.5g}")}
        busiest = max(best.loops, key=lambda loop: loop["workload"])
        remark = (
            f"The vehicles are overloaded: the busiest in the best design found, on "
            f"{', '.join(busiest['stations'])}, has a workload of {best.objective:.4g}, which is "
            f"{best.objective - vars(problem)[rule.field]:.4g} above the limit. "
            "Flows are read as loads per hour. If they are, use more loops or a higher speed."
        )
        if changed(problem, changes).score(best.design).feasible:
            yield Remedy("lowest workload limit", changes, best.status == "optimal", remark)


def _sizes(problem: Problem, rule: Rule, prober: Prober) -> Iterator[Remedy]:
    sign = 1 if rule.field == "max_size" else -1
    fails, last = sign * vars(problem)[rule.field], len(problem.stations) if sign > 0 else -1
    at = lambda step: {rule.field: sign * step}  # noqa: E731
    if fails < last and (found := _least_step(problem, at, fails, last, prober)):
        yield Remedy("nearest size limit", *found)


def _pairs(problem: Problem, conflicting: list[Rule], prober: Prober) -> Iterator[Remedy]:
    """Drop one conflicting pair if that is enough, or else as few pairs as trying each shows."""
    for rule in conflicting:
        if prober.ask(without(problem, [rule])).objective is not None:
            yield _dropping(problem, [rule], nearest=True)
            return
    dropped = [rule for rule in rules_of(problem) if rule.pair]
    if conflicting and prober.ask(without(problem, dropped)).objective is not None:
        for rule in list(dropped):
            fewer = [other for other in dropped if other != rule]
            if not prober.out_of_time and prober.ask(without(problem, fewer)).objective is not None:
                dropped = fewer
        yield _dropping(problem, dropped, nearest=False)


def _dropping(problem: Problem, dropped: list[Rule], nearest: bool) -> Remedy:
    rest = without(problem, dropped)
    changes = {rule.field: getattr(rest, rule.field) for rule in dropped}
    return Remedy("; ".join(rule.text for rule in dropped), changes, nearest)


def _loops(problem: Problem, prober: Prober) -> Iterator[Remedy]:
    """Limits of the form 1/N ± Δ follow N. Any others stay as they are."""
    delta, nearest = _delta_of(problem), True
    counts = [loops for loops in range(2, len(problem.stations) + 1) if loops != problem.loops]
    for loops in sorted(counts, key=lambda loops: (abs(loops - problem.loops), -loops)):
        if prober.out_of_time:
            return
        changes = {"loops": loops} | ({} if delta is None else {"delta": delta})
        result = prober.ask(changed(problem, changes))
        if result.objective is not None:
            yield Remedy("nearest number of loops", changes, nearest)
            return
        nearest &= result.status == "infeasible"
