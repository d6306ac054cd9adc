"""The best timeline whose steps start on whole seconds, by CP-SAT. It reads the mission, and nothing of the planners.

The horizon must be open, and every time, duration, size and energy of the mission a whole number.
"""

import math
import random
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from oecplan.graph.plan import NO_CAPACITY, Rejection, Route, Step, Timing, action_of
from oecplan.graph.timegraph import GROUND
from oecplan.scenario.mission import Station
from oecplan.scenario.stages import Stage
from tests.support.fire import kind, with_groups
from tests.support.missions import make_mission

CYCLE_S = 10
# At 40 Mbps and half an image a second, every step lasts whole seconds.
PIPELINES = [
    (Stage("all", 1.0, output_mb=40.0),),
    (Stage("all", 2.0, output_mb=40.0),),
    (Stage("screen", 0.5, 0.5), Stage("detect", 3.0, output_mb=80.0)),
    (Stage("shrink", 1.0, output_mb=120.0), Stage("detect", 1.5, output_mb=40.0)),
]


def tiny_mission(seed, objective, batteries):
    """Up to six images, on which contacts, cores, memory, energy, deadlines and antennas all bind."""
    rng = random.Random(seed)
    satellites, cycles = rng.randint(2, 3), 3
    contacts = []
    for source in range(satellites):
        for target in [*range(satellites), "north", "south"]:
            if target != source and (rng.random() < 0.7 or source == 0):
                start_s = rng.randint(4, 24) if isinstance(target, str) else rng.randint(0, 16)
                contacts.append((source, target, start_s, min(start_s + rng.randint(3, 10), CYCLE_S * cycles), 40.0))
    mission = make_mission(
        contacts,
        [],
        satellites=satellites,
        cycles=cycles,
        alpha=0.0,
        images_per_s=0.5,
        cores=rng.randint(1, 2),
        busy_w=rng.choice([4.0, 9.0]),
        idle_w=rng.choice([0.0, 1.0]),
        tx_power_w=4.0,
        power_w=rng.choice([4.0, 6.0, 20.0]),
        memory_mb=rng.choice([320.0, 480.0, 10_000.0]),
    )
    products = [
        kind(name, "", priority, 40.0, rng.choice(PIPELINES))._replace(deadline_min=due_s / 60, deadline_cycles=0)
        for name, priority, due_s in (("fire", rng.choice([1.0, 3.0]), 15), ("map", 1.0, 30))
    ]
    rows = [(rng.randrange(satellites), rng.randrange(2), rng.randint(1, 2), rng.choice(products)) for _ in range(3)]
    mission = with_groups(replace(mission, horizon=replace(mission.horizon, cycle_s=float(CYCLE_S))), *rows)
    offsets_s = [sorted(rng.randrange(CYCLE_S // 2) for _ in range(count)) for count in mission.groups.count]
    mission = replace(
        mission,
        stations=tuple(_draw_station(rng, station.name) for station in mission.stations),
        workload=replace(mission.workload, ground_j_per_image=36_000.0),
        taken_s=mission.capture_times_s() + np.concatenate(offsets_s),
        objective=objective,
    )
    if not batteries:
        return mission
    battery = {"battery_wh": rng.choice([45, 90]) / 3600, "battery_start_pct": rng.choice([60.0, 100.0])}
    sunlit_s = [[10.0, rng.choice([0.0, 5.0]), rng.choice([5.0, 10.0])] for _ in mission.satellites]
    fleet = tuple(replace(each, **battery) for each in mission.satellites)
    return replace(mission, satellites=fleet, sunlit_s=np.array(sunlit_s))


def _draw_station(rng, name):
    return Station(
        name,
        antennas=rng.choice([1, 1, None]),
        price_per_min=rng.choice([60.0, 120.0, 300.0]),
        carbon_g_per_kwh=rng.choice([30.0, 300.0, 700.0]),
        setup_s=rng.choice([0.0, 2.0, 4.0]),
        min_contact_s=rng.choice([0.0, 6.0]),
    )


class Move(NamedTuple):
    """One step that an image might take."""

    image: int
    stage: int
    node: int
    to: int
    contact: int | None
    start: int
    end: int
    chosen: cp_model.IntVar


class ExactTimeline:
    def __init__(self, mission):
        self.mission, self.model = mission, cp_model.CpModel()
        self.seconds = round(mission.horizon.duration_s)
        self.contacts = list(mission.contacts.rows())
        self.group = np.repeat(np.arange(len(mission.groups)), mission.groups.count).tolist()
        self.taken = [round(time_s) for time_s in mission.capture_times_s()]
        self.pipelines = [mission.groups.pipeline(group) for group in self.group]
        self.value = [round(mission.groups.priority[group]) for group in self.group]
        self.moves = []
        self.held = defaultdict(list)  # by satellite and second
        self.delivered = [self._add_image(image) for image in range(len(self.group))]
        self.landings = [move for move in self.moves if move.to == GROUND]
        self._limit_seconds()
        self._limit_energy()
        self.cost = self._book_passes()

    def _list_moves(self, image, due):
        pipeline = self.pipelines[image]
        for stage, size_mb in enumerate(pipeline.size_mb):
            for start in range(self.taken[image], due):
                for node, satellite in enumerate(self.mission.satellites if stage < len(pipeline.work_mb) else ()):
                    seconds = pipeline.work_mb[stage] / 160 / satellite.images_per_s
                    yield stage, node, node, None, start, start + _whole(seconds)
                for number, contact in enumerate(self.contacts):
                    end = start + _whole(size_mb / contact.rate_mbps)
                    if contact.start_s <= start and end <= contact.end_s:
                        yield stage, contact.source, GROUND if contact.downlink else contact.target, number, start, end

    def _add_image(self, image):
        """As a path through (satellite, stage, second)."""
        model, groups, size_mb = self.model, self.mission.groups, self.pipelines[image].size_mb
        due = min(self.taken[image] + round(60 * groups.deadline_min[self.group[image]]), self.seconds)
        delivered = model.new_bool_var("")
        balance = defaultdict(list, {(int(groups.satellite[self.group[image]]), 0, self.taken[image]): [delivered]})
        for stage, node, to, contact, start, end in self._list_moves(image, due):
            if end > due:
                continue
            chosen = model.new_bool_var("")
            self.moves.append(Move(image, stage, node, to, contact, start, end, chosen))
            balance[node, stage, start].append(-chosen)
            if to != GROUND:
                balance[to, stage + (to == node), end].append(chosen)
            for second in range(start, end):
                for holder in {node, to} - {GROUND}:
                    self.held[holder, second].append(_whole(size_mb[stage]) * chosen)
        for node in range(len(self.mission.satellites)):
            for stage in range(len(size_mb)):
                for second in range(self.taken[image], due):
                    waits = model.new_bool_var("")
                    balance[node, stage, second].append(-waits)
                    balance[node, stage, second + 1].append(waits)
                    self.held[node, second].append(_whole(size_mb[stage]) * waits)
        for terms in balance.values():
            model.add(sum(terms) == 0)
        return delivered

    def _limit_seconds(self):
        busy = defaultdict(list)
        for move in self.moves:
            for second in range(move.start, move.end):
                busy[move.node, move.to, second].append(move.chosen)
        for (node, to, _), users in busy.items():
            self.model.add(sum(users) <= (self.mission.satellites[node].cores if to == node else 1))
        for (node, _), sizes in self.held.items():
            self.model.add(sum(sizes) <= _whole(self.mission.satellites[node].memory_mb))

    def _limit_energy(self):
        for node, satellite in enumerate(self.mission.satellites):
            used = defaultdict(list)
            for move in [move for move in self.moves if move.node == node]:
                watts = satellite.busy_w - satellite.idle_w if move.to == node else satellite.tx_power_w
                for second in range(move.start, move.end):
                    used[second // CYCLE_S].append(_whole(watts) * move.chosen)
            capacity_j = _whole((satellite.battery_wh or 0) * 3600)
            level_j = _whole(capacity_j * satellite.battery_start_pct / 100)
            for cycle in range(self.mission.horizon.cycles):
                lit_s = self.mission.sunlit_s[node, cycle] if capacity_j else CYCLE_S
                earned_j = _whole(satellite.power_w * lit_s - satellite.cores * satellite.idle_w * CYCLE_S)
                before_j, level_j = level_j, self.model.new_int_var(0, capacity_j, "")
                self.model.add(level_j <= before_j + earned_j - sum(used[cycle]))

    def _book_passes(self):
        """Each contact with a station is a pass. Returns the cost."""
        model, far = self.model, 2 * self.seconds
        bookings, costs = defaultdict(list), []
        for number, contact in enumerate(self.contacts):
            if not (landings := [move for move in self.landings if move.contact == number]):
                continue
            station = self.mission.stations[contact.target]
            start, end, length = (model.new_int_var(-far, 2 * far, "") for _ in range(3))
            used, booked = model.new_bool_var(""), model.new_int_var(0, far, "")
            model.add_max_equality(used, [move.chosen for move in landings])
            first_bits = [far + (move.start - far) * move.chosen for move in landings]
            model.add_min_equality(start + _whole(station.setup_s), first_bits)
            last_bits = [move.end * move.chosen for move in landings]
            model.add_max_equality(end, [start + _whole(station.min_contact_s), *last_bits])
            bookings[contact.target].append(model.new_optional_interval_var(start, length, end, used, ""))
            model.add(booked == length).only_enforce_if(used)
            costs.append(_whole(station.price_per_min / 60) * booked)
        for number, intervals in bookings.items():
            if antennas := self.mission.stations[number].antennas:
                model.add_cumulative(intervals, [1] * len(intervals), antennas)
        return sum(costs)

    def _burden(self, move):
        work_mb = self.pipelines[move.image].work_mb
        if self.mission.objective == "latency":
            return self.value[move.image] * (move.end - self.taken[move.image])
        if self.mission.objective == "saving":
            return -_whole(sum(work_mb[: move.stage]))
        station = self.mission.stations[self.contacts[move.contact].target]
        return _whole(sum(work_mb[move.stage :]) * station.carbon_g_per_kwh)

    def solve(self):
        """The routes and rejections of a timeline with the most value, and then the best objective."""
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        value = sum(worth * delivered for worth, delivered in zip(self.value, self.delivered, strict=True))
        self.model.maximize(value)
        assert solver.solve(self.model) == cp_model.OPTIMAL
        self.model.add(value == round(solver.objective_value))
        is_cost = self.mission.objective == "cost"
        self.model.minimize(self.cost if is_cost else sum(self._burden(move) * move.chosen for move in self.landings))
        assert solver.solve(self.model) == cp_model.OPTIMAL
        chosen = [move for move in self.moves if solver.value(move.chosen)]
        return self._to_routes(sorted(chosen, key=lambda move: move.start))

    def _to_routes(self, moves):
        free_from = defaultdict(int)  # by satellite and core
        paths = defaultdict(list)
        for move in moves:
            core = None
            if move.to == move.node:
                core = next(core for core in range(len(moves)) if free_from[move.node, core] <= move.start)
                free_from[move.node, core] = move.end
            station = self.contacts[move.contact].target if move.to == GROUND else None
            step = Step(move.start // CYCLE_S, action_of(move.node, move.to), move.node, move.to)
            paths[move.image].append((step, Timing(float(move.start), float(move.end), station, core)))
        routes, rejections, skipped = [], [], defaultdict(int)
        for image, group in enumerate(self.group):
            if image in paths:
                routes.append(Route(group, 1, *zip(*paths[image], strict=True), skipped=skipped.pop(group, 0)))
            else:
                skipped[group] += 1
                rejections.append(Rejection(group, 1, NO_CAPACITY))
        return tuple(routes), tuple(rejections)


def _whole(number):
    assert math.isclose(number, round(number), abs_tol=1e-9), number
    return round(number)
