"""The simulation's rules in SimPy, written from docs/simulation.md. The benchmark times it too."""

from collections import defaultdict, deque
from itertools import groupby

import numpy as np
import simpy

from tandem_mip.simulation.replication import poisson_releases


def floor_journeys(problem, loops):
    """The minutes between two stops, and a pair's moves as loop, start and end."""
    home = {name: loop for loop, facts in enumerate(loops) for name in facts["stations"]}
    places = dict(zip(problem.stations, problem.positions.tolist(), strict=True))

    def minutes(one, other):
        (x, y), (u, v) = places[one], places[other]
        return round(abs(x - u) + abs(y - v), 9) / problem.speed

    def moves(origin, target):
        first, last = home[origin], home[target]
        if first == last:
            return [(first, origin, target)]
        return [(first, origin, loops[first]["transfer"]), (last, loops[last]["transfer"], target)]

    return minutes, moves


def aisle_journeys(problem, loops):
    owner = {node: loop for loop, facts in enumerate(loops) for node in facts["track"]}
    nodes, network = (
        dict(zip(problem.stations, problem.station_nodes, strict=True)),
        problem._network,
    )

    def moves(origin, target):
        stretches = groupby(network.path(nodes[origin], nodes[target]), owner.get)
        return [(j, way[0], way[-1]) for j, each in stretches for way in [[*each]] if j is not None]

    return lambda one, other: network.distance(one, other) / problem.speed, moves


class Load:
    def __init__(self, released, moves):
        self.released, self.moves, self.since = released, deque(moves), released


class Vehicle:
    """With a `route` it circles while it is empty."""

    def __init__(self, plant, start, capacity, route):
        self.plant, self.at, self.capacity = plant, start, capacity
        self.waiting, self.on_board, self.call = defaultdict(deque), [], plant.env.event()
        self.loaded = self.empty = 0.0
        self.doing = (-1.0, -1.0)
        plant.env.process(self.circle(route) if route else self.serve_nearest())

    def spend(self, minutes):
        env, start, end = self.plant.env, self.plant.start, self.plant.end
        counted = max(0.0, min(env.now + minutes, end) - max(env.now, start))
        self.loaded += counted * bool(self.on_board)
        self.empty += counted * (not self.on_board)
        if minutes:
            self.doing = env.now, env.now + minutes
            yield env.timeout(minutes)

    def go(self, stop):
        yield from self.spend(self.plant.minutes[self.at, stop])
        self.at = stop

    def pick_up(self):
        load = self.waiting[self.at].popleft()
        self.plant.count_wait(self.at, load.since)
        self.on_board.append(load)
        yield from self.spend(self.plant.handling)

    def drop_due(self):
        for load in [each for each in self.on_board if each.moves[0][2] == self.at]:
            yield from self.spend(self.plant.handling)
            self.on_board.remove(load)
            self.plant.pass_on(load)

    def serve_nearest(self):
        while True:
            calls = [(load.moves[0][2], load) for load in self.on_board]
            if len(self.on_board) < self.capacity:
                calls += [(stop, queue[0]) for stop, queue in self.waiting.items() if queue]
            if not calls:
                self.call = self.plant.env.event()
                yield self.call
                continue
            minutes, was_empty = self.plant.minutes, not self.on_board
            stop, _ = min(calls, key=lambda call: (minutes[self.at, call[0]], call[1].since))
            yield from self.go(stop)
            yield from self.drop_due()
            fills = was_empty or self.capacity > 1
            while fills and self.waiting[stop] and len(self.on_board) < self.capacity:
                yield from self.pick_up()

    def circle(self, route):
        while True:
            if self.waiting[self.at]:
                yield from self.pick_up()
                yield from self.go(self.on_board[0].moves[0][2])
                yield from self.drop_due()
            else:
                yield from self.go(route[(route.index(self.at) + 1) % len(route)])


class Table(dict):
    def __init__(self, function):
        self.function = function

    def __missing__(self, key):
        self[key] = self.function(*key)
        return self[key]


class Plant:
    """The design of a simulation, under the releases of its first replication.

    Only the vehicles' capacities, first stops and ways round are taken from that simulation.
    """

    def __init__(self, simulation):
        system = simulation._system
        problem, fleet = system.problem, system.fleet
        journeys = aisle_journeys if problem.kind == "aisles" else floor_journeys
        self.minutes, self.moves = map(Table, journeys(problem, system.formula))
        self.env, self.handling = simpy.Environment(), problem.handling
        self.start = 60 * simulation.warm_up
        self.end = self.start + 60 * simulation.duration
        # Whether a load ever came just as its vehicle chose. Rounding then decides which is first.
        self.has_ties = False
        self.leads, self.waits, self.vehicles = [], defaultdict(float), []
        for loop, capacity in enumerate(fleet.capacities):
            stops = system.places[fleet.firsts[loop] : fleet.firsts[loop + 1]] or [None]
            self.vehicles.append(Vehicle(self, stops[0], capacity, fleet.laps[loop] and stops))
        self.env.process(self.release(problem, simulation.seed))
        self.env.run(self.end)

    def release(self, problem, seed):
        names = np.array(problem.stations)[np.argwhere(problem.flows)].tolist()
        rng = np.random.default_rng([seed, 0])
        for releases in poisson_releases(problem.flows[problem.flows > 0], rng):
            for time, pair in zip(releases.times.tolist(), releases.pairs.tolist(), strict=True):
                yield self.env.timeout(max(0.0, time - self.env.now))
                self.queue(Load(time, self.moves[*names[pair]]))

    def queue(self, load):
        loop, stop, _ = load.moves[0]
        vehicle, load.since = self.vehicles[loop], self.env.now
        vehicle.waiting[stop].append(load)
        start, end = vehicle.doing
        self.has_ties |= load.since - start < 1e-9 or abs(end - load.since) < 1e-9
        if not vehicle.call.triggered:
            vehicle.call.succeed()

    def count_wait(self, stop, since):
        self.waits[stop] += max(0.0, self.env.now - max(since, self.start))

    def pass_on(self, load):
        *_, end = load.moves.popleft()
        if load.moves:
            link = self.env.timeout(self.minutes[end, load.moves[0][1]])
            link.callbacks.append(lambda _: self.queue(load))
        elif self.env.now > self.start:
            self.leads.append(self.env.now - load.released)
