"""Random halls of aisles, and the `aisles` problem worked out with networkx from its definition."""

import itertools
import json
import math
from collections import Counter

import networkx as nx
import numpy as np

import tandem_mip as tm
from tests.support import REFERENCE, random_flows

ANSWERS = json.loads((REFERENCE / "aisles-answers.json").read_text())


def random_layout(rng, stations, ties=True):
    """A grid with gaps, spurs, long chains and short cuts. Stations may share a node."""
    graph = nx.grid_2d_graph(*rng.integers(2, 6, 2))
    for edge in rng.permutation(len(edges := list(graph.edges)))[: rng.integers(len(edges))]:
        if not {edges[edge], edges[edge][::-1]} & set(nx.bridges(graph)):
            graph.remove_edge(*edges[edge])
    nodes = {f"n{x}-{y}": [10 * x, 10 * y] for x, y in graph}
    edges = [[f"n{a}-{b}", f"n{c}-{d}"] for (a, b), (c, d) in graph.edges]
    for spur in range(max(int(rng.integers(6)), stations - len(nodes))):
        root = str(rng.choice(list(nodes)))
        nodes[f"spur{spur}"] = [nodes[root][0] + 3, nodes[root][1] + 4]
        edges.append([root, f"spur{spur}"])
    for _ in range(rng.integers(3) * (rng.random() < 0.3)):
        ends = rng.choice(list(nodes), 2).tolist()
        edges.append([*ends, int(rng.choice([0, 10, 20])) if ties else rng.uniform(1, 20)])
    if not ties:
        edges = [[a, b, (rest or [10])[0] * rng.uniform(1, 1.3)] for a, b, *rest in edges]
    places = rng.choice(list(nodes), stations, replace=rng.random() < 0.3).tolist()
    stops = {f"S{index + 1}": node for index, node in enumerate(places)}
    return {"nodes": nodes, "edges": edges, "stations": stops}


def random_hall(seed, most=7, ties=None):
    """A small problem with a random mix of rules, often infeasible."""
    rng = np.random.default_rng(seed)
    stations, min_size = int(rng.integers(4, most + 1)), int(rng.choice([1, 2, 2, 2, 3]))
    most_loops = max(2, min(stations // min_size, 4))
    loops = 1 if rng.random() < 0.05 else int(rng.integers(2, most_loops + 1))
    flows = random_flows(rng, stations, wide=False)
    flows *= rng.choice([5, 30]) / max(flows.sum(), 1)
    rules = {"loops": loops, "min_size": min_size, "speed": 60, "handling": rng.choice([0, 0.3])}
    rules["max_workload"] = rng.choice([0.1, 0.5, 100, 100])
    if rng.random() < 0.3:
        rules["max_size"] = max(min_size, -(-stations // loops) + int(rng.integers(2)))
    for rule in ("together", "apart"):
        if rng.random() < 0.25:
            rules[rule] = [[f"S{each + 1}" for each in rng.permutation(stations)[:2]]]
    layout = random_layout(rng, stations, rng.random() < 0.6 if ties is None else ties)
    return tm.read({"flows": flows, "layout": layout}, **rules)


def graph_of(layout):
    graph = nx.MultiGraph()
    graph.add_nodes_from(layout.nodes)
    for one, other, length in layout.edges:
        straight = math.dist(layout.nodes[one], layout.nodes[other])
        graph.add_edge(one, other, weight=straight if length is None else length)
    return graph


def plain_track(paths, nodes):
    track = set(nodes)
    while (grown := {v for a in track for b in track for v in paths[a][b]}) != track:
        track = grown
    return track


def plain_moves(problem, paths, track):
    moves, nodes = Counter(), problem.station_nodes
    for i, k in np.argwhere(problem.flows):
        if stretch := [node for node in paths[nodes[i]][nodes[k]] if node in track]:
            moves[stretch[0], stretch[-1]] += problem.flows[i, k]
    return moves


def plain_workload(problem, distances, moves):
    picks, drops, loaded, empty = Counter(), Counter(), 0, 0
    for (start, end), rate in moves.items():
        picks[start] += rate / moves.total()
        drops[end] += rate
        loaded += rate * (2 * problem.handling + distances[start][end] / problem.speed) / 60
    busy = min(loaded, 1)
    for stop, rate in drops.items():
        away = distances[stop]
        near = {j: sum(p for k, p in picks.items() if away[k] < away[j]) for j in picks}
        row = {j: max(0, p * (busy * (1 - near[j]) + 1 - 1.5 * busy)) for j, p in picks.items()}
        empty += rate * sum(p * away[j] for j, p in row.items()) / sum(row.values())
    return loaded + empty / problem.speed / 60


def plain_links(problem, paths, tracks):
    links, nodes, held = Counter(), problem.station_nodes, set().union(*tracks)
    for i, k in np.argwhere(problem.flows):
        for pair in itertools.pairwise(v for v in paths[nodes[i]][nodes[k]] if v in held):
            if not any(set(pair) <= track for track in tracks):
                links[frozenset(pair)] += problem.flows[i, k]
    return links
