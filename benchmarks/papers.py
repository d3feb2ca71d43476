"""Each paper's own experiment, on our instances. Reports go to a folder named after it.

python benchmarks/papers.py threshold-accepting multi-load ant-colony tabu-search memetic
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import mean

import plants

import tandem_mip as tm


def threshold_accepting(out):
    """TA and SA against the optimum, 15 runs each."""
    print_deviations(tm.compare(plants.BUNDLED, ["ta", "sa"], seeds=15, out=out, progress=True))


def multi_load(out):
    """VNS against enumeration, which `auto` stands in for above 12 stations. 10 runs each."""
    # The multi-load balance limits are N times lower, which P01 to P07 could not meet.
    small = [tm.read(name, problem="multiload").replace(eta=None) for name in plants.BUNDLED[:7]]
    small += plants.reference("multiload-8-penalty-200", "multiload-10-horizon", "multiload-12")
    large = plants.reference("multiload-20", "multiload-30")
    print_deviations(tm.compare(small + large, ["vns"], seeds=10, out=out, progress=True))
    for plant in small:
        print(tm.solve(plant, "enumeration", warm_start=False))


def ant_colony(out):
    """The ant colony against the optimum, 10 runs each, with and without six sigma."""
    problems = plants.reference(*plants.BUNDLED[:10], "sigma-9", "sigma-11")
    print_deviations(tm.compare(problems, ["aco"], seeds=10, out=out, progress=True))


def tabu_search(out):
    """OTS against the baseline, whose designs count here even if their routes cross."""
    family = plants.floor_family()
    study = tm.compare(family, ["ots", "bozer-srinivasan"], seeds=1, out=out, progress=True)
    print_deviations(study)
    changes, crossing = [], 0
    for plant, run in zip(family, study.runs[::2], strict=True):
        baseline = tm.solve(plant, "bozer-srinivasan")
        crossing += bool(baseline.violations)
        if baseline.design and run.objective:
            changes.append(100 * (run.objective / baseline.measures["largest_workload"] - 1))
    print(f"The baseline's routes cross on {crossing} of {len(family)} plants.")
    print_changes("ots against the baseline", changes)


def memetic(out):
    """MA against GA, 3 runs each."""
    family = plants.floor_family(sizes=(10, 20, 30))
    study = tm.compare(family, ["ga", "ma"], seeds=3, out=out, progress=True)
    print_deviations(study)
    best = best_deviations(study)
    ratios = [(100 + best["ma"][each]) / (100 + best["ga"][each]) for each in best["ga"]]
    print_changes("ma against ga, best of 3", [100 * (ratio - 1) for ratio in ratios])


def best_deviations(study):
    best = defaultdict(dict)
    for run in study.runs:
        if run.deviation_pct is not None:
            own = best[run.method]
            own[run.instance] = min(run.deviation_pct, own.get(run.instance, run.deviation_pct))
    return best


def print_deviations(study):
    """The papers report the best of their runs, so that stands beside the mean."""
    proven = sum(each.kind == "optimal" for each in study.references)
    print(f"{study!r}; {proven} references are proven optima.")
    best = best_deviations(study)
    for line in study.summary:
        figures = (f"{key} {value:.3g}" for key, value in line.items() if isinstance(value, float))
        print(f"{line['method']}: {', '.join(figures)}")
        print("  best run:", *(f"{name} {off:.2f}%;" for name, off in best[line["method"]].items()))


def print_changes(title, changes):
    better, worse = [c for c in changes if c < -1e-7], [c for c in changes if c > 1e-7]
    print(f"{title}, on {len(changes)} plants, from {min(changes):.1f}% to {max(changes):.1f}%:")
    for word, group in (("better", better), ("worse", worse)):
        print(f"  {word} on {len(group)}, by {abs(mean(group or [0])):.1f}% on average")


def main():
    experiments = (threshold_accepting, multi_load, ant_colony, tabu_search, memetic)
    papers = {each.__name__.replace("_", "-"): each for each in experiments}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="+", choices=papers)
    parser.add_argument("--out", type=Path, default=Path("studies"))
    options = parser.parse_args()
    for name in options.papers:
        papers[name](options.out / name)


if __name__ == "__main__":
    main()
