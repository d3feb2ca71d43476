"""How good `ils` is: against proven optima, against KaHIP, and against the papers' heuristics.

python benchmarks/heuristics.py optimum kahip workload family floor-times
"""

import argparse
import statistics

import peers
import plants

import tandem_mip as tm

FLOOR_METHODS = ["ils", "ots", "msets", "madts", "ga", "ma", "bozer-srinivasan"]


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
    for problem in plants.public(options.data, ["sko100a", "tho150"]):
        for limit in (1, 10):
            theirs, runs, seconds = peers.kahip_strong(problem, limit)
            ours = tm.solve(problem, "ils", time_limit=seconds).objective
            print(
                f"{problem.name}, {seconds:.1f} s: ils {ours:g}, KaHIP {theirs:g} in {runs} runs, "
                f"ratio {ours / theirs:.4f}"
            )


def workload(_options):
    for problem in plants.reference("workload-30", "workload-50"):
        results = [tm.solve(problem, "ils", seed=seed, time_limit=10) for seed in range(3)]
        print(problem.name, *(f"{each.objective:.7f} ({each.seconds:.1f} s)" for each in results))


def family(_options):
    problems = plants.floor_family()
    found = {
        method: [tm.solve(problem, method, time_limit=10).objective for problem in problems]
        for method in FLOOR_METHODS
    }
    for method, objectives in found.items():
        above = [
            100 * (one / ils - 1) for one, ils in zip(objectives, found["ils"], strict=True) if one
        ]
        print(
            f"{method}: {len(above)} of {len(problems)} feasible, {statistics.mean(above):.1f}% "
            f"above ils on average, and {min(above):.1f}% at best"
        )


def floor_times(_options):
    for method, name in (("ots", "workload-50"), ("ma", "workload-30")):
        (problem,) = plants.reference(name)
        tm.solve(problem, method, time_limit=0.1)
        slowest = max(tm.solve(problem, method, seed=seed).seconds for seed in range(5))
        print(f"{method} on {name}: {slowest:.2f} s, the slowest of 5 seeds")


def main():
    parts = {
        part.__name__.replace("_", "-"): part
        for part in (optimum, kahip, workload, family, floor_times)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", help="a folder with the published plants as instance files")
    parser.add_argument("--seeds", type=int, default=20)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
