"""Tiny hard problems against brute force: every false status, bound or "nearest", and the counts.

python benchmarks/claims.py own --count 500
python benchmarks/claims.py outside --count 60 --kinds flow multiload

Each seed gives one problem of each family and kind. Each method solves it with and without a warm
start. The exit code is 1 if anything was false, or crashed.
"""

import argparse
import gc
import sys
from collections import Counter, defaultdict
from functools import partial
from itertools import product
from pathlib import Path

import tandem_mip as tm
from tandem_mip.engine.methods import METHODS

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.hard import FAMILIES, MODELS, false_advice, false_claims, hard_problem
from tests.support import brute_force

KINDS = ("flow", "multiload", "workload")
GROUPS = {
    "own": [
        *(name for name, each in METHODS.items() if each.exact and not each.uses_solver),
        "advice",
    ],
    "heuristics": [name for name, each in METHODS.items() if not each.exact],
    "outside": [f"{model}/{solver}" for model, solver in MODELS],
    "solve_model": [f"{model}/{solver}/solve_model" for model, solver in MODELS],
}
COLUMNS = ("solves", "optimal", "infeasible", "open", "refuted", "failed", "nearest", "false")


def solves(name, problem, seed):
    """The calls that put a problem through a method, if it suits."""
    method, _, rest = name.replace("advice", "auto").partition("/")
    solver, _, as_stated = rest.partition("/")
    if problem.kind not in METHODS[method].problems:
        return []
    if as_stated:
        return [lambda: tm.solve_model(tm.build_model(problem, method), solver=solver, threads=1)]
    solve = partial(tm.solve, problem, method, solver=solver or None, seed=seed, threads=1)
    if name == "advice" or not METHODS[method].exact:
        return [partial(solve, explain=name == "advice")]
    return [partial(solve, explain=False, warm_start=warm) for warm in (False, True)]


def judge(solve, optimum, counts):
    """Count one solve, and return what was false in it."""
    counts["solves"] += 1
    try:
        result = solve()
    except Exception as error:
        return [f"crashed with {error!r}"]
    counts[result.status if result.status in COLUMNS else "open"] += 1
    counts["refuted"] += result.statistics.get("claim") == "refuted"
    counts["failed"] += any(" failed: " in note for note in result.notes)
    counts["nearest"] += sum(each["nearest"] for each in result.suggestions)
    return [*false_claims(result, optimum), *false_advice(result)]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "methods", nargs="+", help=f"{', '.join(GROUPS)}, or names such as compact/cbc"
    )
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="the number of seeds")
    parser.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS)
    parser.add_argument("--families", nargs="+", default=list(FAMILIES), choices=FAMILIES)
    parser.add_argument("--most", type=int, default=6, help="the most stations")
    given = parser.parse_args()
    gc.set_threshold(50_000)
    names = [name for each in given.methods for name in GROUPS.get(each, [each])]
    table = defaultdict(Counter)
    seeds = range(given.first, given.first + given.count)
    for seed, family, kind in product(seeds, given.families, given.kinds):
        problem = hard_problem(family, seed, kind, given.most)
        calls = [(name, solve) for name in names for solve in solves(name, problem, seed)]
        optimum = brute_force(problem) if calls else None
        for name, solve in calls:
            for claim in judge(solve, optimum, table[name]):
                table[name]["false"] += 1
                print(f"FALSE: {name} on {family} {kind}, seed {seed}: {claim}", flush=True)
    table["all"] = sum(table.values(), Counter())
    print(f"| Method | {' | '.join(COLUMNS)} |\n|---|{'--:|' * len(COLUMNS)}")
    for name, counts in table.items():
        print(f"| {name} | {' | '.join(str(counts[column]) for column in COLUMNS)} |")
    return int(table["all"]["false"] > 0)


if __name__ == "__main__":
    sys.exit(main())
