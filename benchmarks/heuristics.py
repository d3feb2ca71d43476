"""How good `ils` is: against proven optima, and against KaHIP.

python benchmarks/heuristics.py optimum kahip fresh-floors
"""

import argparse
import statistics

import peers
import plants

import tandem_mip as tm


def optimum(options):
    """The share of seeds that reach the optimum in 1 s. A run ends once it is there."""
    problems = plants.reference(*plants.BUNDLED, "flow-50", "flow-pins", "sigma-9", "sigma-11")
    for problem in [*problems, *plants.public(options.data)]:
        best = tm.solve(problem).objective * (1 + 1e-9)
        times = []
        for seed in range(options.seeds):
            # A shorter run is the start of a longer one with the same seed.
            for limit in (0.1, 1):
                trace = tm.solve(problem, "ils", seed=seed, time_limit=limit).trace
                if reached := [seconds for seconds, found, _ in trace if found <= best]:
                    times.append(reached[0])
                    break
        print(
            f"{problem.name}: {len(times)} of {options.seeds} seeds, "
            f"median {statistics.median(times):.3f} s, slowest {max(times):.3f} s"
        )


def kahip(options):
    routed = plants.reference("frontier/routed-200-20", "frontier/routed-500-25")
    for problem in [*plants.public(options.data, ["sko100a", "tho150"]), *routed]:
        tm.solve(problem, "ils", time_limit=0.5)  # Imports are not part of a solve.
        for limit in (1, 10):
            theirs, runs, seconds = peers.kahip_strong(problem, limit)
            ours = tm.solve(problem, "ils", time_limit=seconds).objective
            print(
                f"{problem.name}, {seconds:.1f} s: ils {ours:g}, KaHIP {theirs:g} in {runs} runs, "
                f"ratio {ours / theirs:.4f}"
            )


def fresh_floors(options):
    """Whether `ils` reaches the proven optimum of new 30-station floors in 10 s."""
    reached = []
    for seed in range(options.first, options.first + options.seeds):
        problem = tm.generate(30, problem="workload", seed=seed)
        best, found = tm.solve(problem), tm.solve(problem, "ils", time_limit=10)
        reached.append(best.status == "optimal" and found.objective <= best.objective * (1 + 1e-9))
        print(best, found, sep="\n", flush=True)
    print(f"ils is proven optimal on {sum(reached)} of {len(reached)} floors")


def main():
    parts = {part.__name__.replace("_", "-"): part for part in (optimum, kahip, fresh_floors)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", help="a folder with the published plants as instance files")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=100, help="the first fresh floor's seed")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
