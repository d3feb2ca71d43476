"""The simulation's speed beside SimPy on the same model, and the workload formula's error.

python benchmarks/simulation.py speed formula --data plants
"""

import argparse
import sys
import time
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np
import plants
from bounds import alone
from proofs import peak_megabytes

import tandem_mip as tm

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.simulation.simpy_model import Plant

YEAR = 6000
BANDS = (0.3, 0.6, 0.8, 0.9, 1.0)


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def memory(result, duration):
    tm.simulate(result, duration=duration, replications=1)
    return peak_megabytes()


def speed(data):
    print("| Plant | Loads | Seconds | SimPy | 5 replications | MB | MB at 10 years |")
    print("|---" * 7 + "|")
    floor = tm.read("example", problem="workload")
    for problem in [floor, *plants.reference("aisles-50"), *plants.public(data, ["plant-39"])]:
        result = tm.solve(problem)
        tm.simulate(result, duration=1)  # Imports are not part of a simulation.
        own, seconds = timed(tm.simulate, result, duration=YEAR, replications=1)
        peer, peer_seconds = timed(Plant, own)
        if not np.isclose(own.lead_minutes["mean"], np.mean(peer.leads), rtol=0.01):
            raise SystemExit(f"SimPy has a mean lead time of {np.mean(peer.leads)} on {own}")
        cells = [
            *(problem.name, f"{len(peer.leads):,}", f"{seconds:.2f}"),
            f"{peer_seconds:.1f} ({peer_seconds / seconds:.0f}x)",
            f"{timed(tm.simulate, result, duration=YEAR)[1]:.2f}",
            *(f"{alone(memory, result, years * YEAR):.0f}" for years in (1, 10)),
        ]
        print("|", " | ".join(cells), "|", flush=True)


def formula(data):
    """Designs of generated plants, with their demand scaled up to a busiest workload near 1."""
    errors = defaultdict(list)
    kinds = [("aisles", None), *(("workload", rule) for rule in ("sttf", "sttf-printed", "fefs"))]
    for (kind, rule), stations, seed in product(kinds, (12, 20, 30), range(4)):
        rules = {"max_workload": 100} | ({"dispatch": rule} if rule else {})
        result = tm.solve(tm.generate(stations, problem=kind, seed=seed, **rules), time_limit=2)
        for share in (0.25, 0.5, 0.7, 0.85, 1.0):
            flows = result.problem.flows * share / result.objective
            simulation = tm.simulate(result, flows=flows, duration=2000, replications=2)
            for loop in simulation.loops if simulation.stable else ():
                band = np.searchsorted(BANDS, loop["workload"])
                errors[f"{kind}, {rule or 'sttf'}", band].append(
                    loop["workload"] - loop["busy"]["mean"]
                )
    print("| Formula | " + " | ".join(f"Up to {limit}" for limit in BANDS) + " | Vehicles |")
    print("|---" * (2 + len(BANDS)) + "|")
    for name in dict.fromkeys(name for name, _ in errors):
        found = [errors.get((name, band), []) for band in range(len(BANDS))]
        cells = [f"{np.mean(e):+.3f} ({max(e, key=abs):+.3f})" if e else "-" for e in found]
        print("|", " | ".join([name, *cells, str(sum(map(len, found)))]), "|")


def main():
    parts = {each.__name__: each for each in (speed, formula)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", help="a folder with plant-39.json")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options.data)


if __name__ == "__main__":
    main()
