"""The rules of a problem one by one, and the search for a set of them that cannot be met."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from tandem_mip.problems.plant import Problem
from tandem_mip.problems.tables import number
from tandem_mip.study.diagnosis.prober import Prober

NO_WORKLOAD_LIMIT = 1e90


class Rule(NamedTuple):
    """A field of the problem or, for `together` and `apart`, one pair of it."""

    field: str
    text: str
    pair: tuple[str, str] | None = None


def rules_of(problem: Problem) -> list[Rule]:
    fields, rules = vars(problem), []
    if fields.get("capability") is not None:
        cp, cpk = (number(value) for _, value in fields["capability"])
        rules.append(Rule("capability", f"the capability rule (Cp {cp}, Cpk {cpk})"))
    if fields.get("eta") is not None:
        low, high = map(number, fields["eta"])
        rules.append(Rule("eta", f"the balance rule (eta {low} to {high})"))
    if fields.get("horizon") is not None:
        rules.append(Rule("horizon", f"the bottleneck rule (horizon {number(fields['horizon'])})"))
    if "max_workload" in fields:
        rules.append(
            Rule("max_workload", f"the workload limit of {number(fields['max_workload'])}")
        )
    if problem.max_size is not None:
        rules.append(Rule("max_size", f"the largest loop size of {problem.max_size}"))
    if problem.min_size > 1:
        rules.append(Rule("min_size", f"the least loop size of {problem.min_size}"))
    for field, pairs in (("together", problem.together), ("apart", problem.apart)):
        rules += [
            Rule(field, f"{pair[0]} and {pair[1]} {field}", pair) for pair in dict.fromkeys(pairs)
        ]
    return rules


def without(problem: Problem, lifted: Iterable[Rule]) -> Problem:
    changes: dict[str, Any] = {}
    for rule in lifted:
        if rule.pair is not None:
            pairs = changes.get(rule.field, getattr(problem, rule.field))
            changes[rule.field] = [pair for pair in pairs if pair != rule.pair]
        else:
            changes[rule.field] = {"min_size": 1, "max_workload": NO_WORKLOAD_LIMIT}.get(rule.field)
    if "eta" in changes and "capability" in vars(problem):
        changes["capability"] = None
    return problem.replace(**changes)


def conflict(problem: Problem, prober: Prober) -> list[Rule]:
    """Rules proven not to hold together. Each is dropped in turn if the rest still conflict.

    The least size goes first, so that a default which the user never set is blamed last.
    """
    rules, dropped = rules_of(problem), list[Rule]()
    for rule in sorted(rules, key=lambda rule: rule.field != "min_size"):
        needed = rule.field == "eta" and any(
            other.field == "capability" and other not in dropped for other in rules
        )
        if needed or prober.out_of_time:
            continue
        if prober.ask(without(problem, [*dropped, rule])).status == "infeasible":
            dropped.append(rule)
    return [rule for rule in rules if rule not in dropped]
