"""The instances that the benchmarks run on."""

from pathlib import Path

import numpy as np

import tandem_mip as tm

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"
BUNDLED = [f"P{number:02}" for number in range(1, 16)]
PUBLIC = ["nug12", "els19", "scr20", "nug30", "sc30", "sc35", "ste36a", "sko42", "du62"]


def reference(*names):
    return [tm.read(name if name in BUNDLED else REFERENCE / f"{name}.json") for name in names]


def public(folder, names=PUBLIC):
    """Those of the published plants that are in the folder, as instance files."""
    paths = [Path(folder) / f"{name}.json" for name in names] if folder else []
    return [tm.read(path) for path in paths if path.exists()]


def frontier(folder, draw=None):
    """Plants at the edge of what is proven. With a `draw`, the generated ones get new flows."""
    for path in sorted(
        (REFERENCE / "frontier").glob("*.json"), key=lambda path: path.stat().st_size
    ):
        plant = tm.read(path, name=path.stem)
        if draw is not None:
            routed = path.stem.startswith("routed")
            new = tm.generate(len(plant.stations), problem=plant.kind, routed=routed, seed=draw)
            plant = plant.replace(flows=new.flows, positions=new.positions)
        yield plant
    yield tm.generate(1000, seed=draw or 0, name="dense-1000-10", loops=10, max_size=110)
    if draw is None:
        yield from public(
            folder, ["sko100a", "tho150", "sc30-floor-5", "sc35-floor-5", "du62-floor-8"]
        )


def grid(rows, columns):
    """A unit of flow between each two neighbours on a grid."""
    flows = np.kron(np.eye(rows), np.eye(columns, k=1)) + np.kron(
        np.eye(rows, k=1), np.eye(columns)
    )
    return tm.read(flows, name=f"grid {rows}x{columns}", loops=2)


def sparse(folder):
    """2 to 6 loops, with no size limit and with one station more than an even share."""
    for plant in [*public(folder, ["sc30", "sc35", "ste36a"]), grid(5, 8), grid(7, 7)]:
        for loops in range(2, 7):
            for most in (None, -(-len(plant.stations) // loops) + 1):
                name = f"{plant.name}, {loops} loops" + (f" of {most}" if most else "")
                yield plant.replace(name=name, loops=loops, max_size=most)


def fresh(names, seeds):
    """New flows under the rules of these instances."""
    for plant in reference(*names):
        for seed in seeds:
            flows = tm.generate(len(plant.stations), seed=seed).flows
            yield plant.replace(name=f"{plant.name}, draw {seed}", flows=flows)


def dense(seeds):
    for seed in seeds:
        yield tm.generate(50, seed=seed, name=f"dense-50, draw {seed}", loops=6, eta=(0.012, 0.3))
        yield tm.generate(60, seed=seed, name=f"dense-60, draw {seed}", loops=6, max_size=11)
