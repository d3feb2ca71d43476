"""Seconds to a proof by `auto`, beside general solvers, as a Markdown table.

python benchmarks/proofs.py papers --peers CP-SAT SCIP HiGHS --peer-limit 30
"""

import argparse
import math
import re
from pathlib import Path

import peers
import plants

import tandem_mip as tm

SUITES = {
    "papers": lambda _: plants.reference(*plants.BUNDLED, "flow-50"),
    "P09": lambda _: plants.reference("P09"),
    "public": plants.public,
    "sparse": plants.sparse,
    "fresh": lambda _: plants.fresh(
        ["P12", "P13", "P14", "P15", "flow-50", "multiload-30"], range(1, 6)
    ),
    "dense": lambda _: plants.dense(range(1, 6)),
    "multiload": lambda _: plants.reference("multiload-12", "multiload-20", "multiload-30"),
    "workload": lambda _: plants.reference("workload-20", "workload-30", "workload-50"),
}


def peak_megabytes():
    """On Linux. Unlike `getrusage`, this does not count the parent's memory."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text())
    return int(found[1]) / 1024 if found else math.nan


def peer_cell(name, result, limit):
    outcome = peers.PEERS[name](result.problem, limit)
    if outcome is None:
        return f"> {limit:g}"
    seconds, objective = outcome
    if result.status == "optimal" and not math.isclose(objective, result.objective, rel_tol=1e-6):
        raise SystemExit(f"{name} proves {objective} on {result}")
    return f"{seconds:.3f} ({seconds / result.seconds:.1f}x)"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--data", help="a folder with the published plants as instance files")
    parser.add_argument("--peers", nargs="*", default=[], choices=peers.PEERS)
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--peer-limit", type=float, default=30)
    options = parser.parse_args()
    problems = [problem for suite in options.suites for problem in SUITES[suite](options.data)]
    for problem in {problem.kind: problem for problem in problems}.values():
        tm.solve(problem, time_limit=0.5)  # Imports are not part of a solve.
    tm.solve("P11")
    results = [
        tm.solve(problem, time_limit=options.limit, threads=peers.THREADS, explain=False)
        for problem in problems
    ]
    print(f"Peak memory of auto: {peak_megabytes():.0f} MB\n")
    columns = ["Instance", "Stations", "Objective", "auto", *options.peers]
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    for result in results:
        proven = result.status in ("optimal", "infeasible")
        cells = [
            result.problem.name,
            str(len(result.problem.stations)),
            result.status if result.objective is None else f"{result.objective:.7g}",
            f"{result.seconds:.3f}" if proven else f"gap {100 * (result.gap or math.inf):.2g}%",
            *(peer_cell(name, result, options.peer_limit) for name in options.peers),
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
