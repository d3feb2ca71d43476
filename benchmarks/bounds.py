"""The gap that `auto` leaves on large plants, beside CP-SAT's bound, as a Markdown table.

python benchmarks/bounds.py --data plants
"""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import peers
import plants
from proofs import peak_megabytes

import tandem_mip as tm


def solved(problem, limit):
    result = tm.solve(problem, time_limit=limit, threads=peers.THREADS, explain=False)
    return result, peak_megabytes()


def alone(function, *arguments):
    """In a process of its own, so that its memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def percent(bound, objective):
    return "-" if bound is None else f"{100 * (1 - bound / objective):.3g}%"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these plants")
    parser.add_argument("--data", help="a folder with the published plants as instance files")
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--draw", type=int, help="new flows from this seed, under the same rules")
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    print(
        "| Plant | Objective | `auto` | Seconds | Peak MB | CP-SAT's bound |\n" + "|---" * 6 + "|"
    )
    for problem in plants.frontier(options.data, options.draw):
        if options.names and problem.name not in options.names:
            continue
        result, megabytes = alone(solved, problem, options.limit)
        has_peer = problem.kind == "flow" and not options.no_peer
        bound = alone(peers.cp_sat_bound, problem, options.limit) if has_peer else None
        objective = result.objective or math.nan
        gap = "proven" if result.status == "optimal" else percent(result.bound, objective)
        cells = [f"{objective:.7g}", gap, f"{result.seconds:.1f}", f"{megabytes:.0f}"]
        print("|", " | ".join([problem.name, *cells, percent(bound, objective)]), "|", flush=True)


if __name__ == "__main__":
    main()
