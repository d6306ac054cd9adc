"""The optimum of a tiny real mission, from every path of every service.

It reads the mission alone, and so shares no code with the graph either. Contacts must last whole seconds, and each
satellite must have one rate for its links and one for its downlinks.
"""

import json
from collections import Counter, defaultdict

J_PER_KWH = 3.6e6


def optimum(mission, past=(), cycle=0):
    """The most value that can be delivered, and the best figure of the mission's objective at that value.

    What the routes of `past` do before `cycle` is kept, and an image that they leave on board stays until it is due.
    """
    world, groups = _World(mission), list(mission.groups.rows())
    begun = [(groups[route.group], route.count, route) for route in past if groups[route.group].cycle < cycle]
    services, sunk = [], Counter()
    for group, count, route in begun + [(group, group.count, None) for group in groups if group.cycle >= cycle]:
        paths, spent, stranded = list(world.paths(group)), Counter(), Counter()
        if route:
            paths, spent, stranded = world.go_on(group, route, cycle)
        options = sorted((option for option in paths if world.fits(option[1])), key=lambda option: -option[0])
        for _ in range(count):
            sunk += spent if options else spent + stranded
            services += [(group.priority, options, stranded)] * bool(options)
    best = (0.0, 0.0)

    def place(index, value, merit, used):
        nonlocal best
        rest = services[index:]
        if not any(stranded for *_, stranded in rest):
            best = max(best, (value, merit))
        if (value + sum(each[0] for each in rest), merit + sum(each[1][0][0] for each in rest)) <= best:
            return
        worth, options, stranded = rest[0]
        for gain, loads in options:
            if world.fits(total := used + loads):
                place(index + 1, value + worth, merit + gain, total)
        if not stranded or world.fits(used + stranded):
            place(index + 1, value, merit, used + stranded)

    place(0, 0.0, 0.0, sunk)
    value, merit = best
    if mission.objective == "saving":
        return value, 100 * merit / sum(group.count * sum(world.stages(group)[0]) for group in mission.groups.rows())
    return value, -merit / (value or 1) if mission.objective == "latency" else -merit


class _World:
    def __init__(self, mission):
        self.mission, self.cycle_s, self.cycles = mission, mission.horizon.cycle_s, mission.horizon.cycles
        seconds = defaultdict(set)
        in_view = defaultdict(set)
        for contact in mission.contacts.rows():
            for second in range(int(contact.start_s), int(contact.end_s)):
                cycle = int(second // self.cycle_s)
                seconds["pass" if contact.downlink else "link", contact.source, cycle, contact.target].add(second)
                if contact.downlink:
                    seconds["radio", contact.source, cycle].add(second)
                    in_view[contact.target, cycle, second].add(contact.source)
        self.limits = Counter({resource: len(open_s) for resource, open_s in seconds.items()})
        for (station, cycle, _), heard in in_view.items():
            self.limits["antenna", station, cycle] += min(len(heard), mission.stations[station].antennas or len(heard))
        for node, satellite in enumerate(mission.satellites):
            for cycle in range(self.cycles):
                self.limits["memory", node, cycle] = satellite.memory_mb
                self.limits["cores", node, cycle] = satellite.cores * self.cycle_s

    def stages(self, group):
        """The effort of each stage, and the size after none, one, two… of them."""
        efforts, sizes_mb = [], [group.raw_mb]
        kept, output_mb = 1.0, group.raw_mb
        for stage in json.loads(group.stages or "[]") or [{"work": 1, "keep": 1, "output_mb": group.processed_mb}]:
            efforts.append(stage["work"] * kept * group.raw_mb / self.mission.workload.reference_raw_mb)
            kept *= stage["keep"]
            output_mb = stage.get("output_mb", output_mb)
            sizes_mb.append(kept * output_mb)
        return efforts, sizes_mb

    def last_cycle(self, group):
        last = group.cycle + int(60 * group.deadline_min // self.cycle_s) - 1
        return last if self.mission.horizon.periodic else min(last, self.cycles - 1)

    def go_on(self, group, route, cycle):
        """The paths from where the route is as that cycle starts, its energy so far, and the loads of staying there."""
        efforts, sizes_mb = self.stages(group)
        node, stage, spent = group.satellite, 0, Counter()
        for now, action, _, to in (step for step in route.steps if step.cycle < cycle):
            satellite = self.mission.satellites[node]
            if action == "downlink":  # then that is its only path
                own = [
                    path
                    for path in self.paths(group, node, now, stage)
                    if ("pass", node, now, route.station) in path[1]
                ]
                merit, loads = min(own, key=lambda path: len(path[1]))
                return [(merit, Counter())], spent + loads, Counter({"impossible": 1})
            if action == "process":
                spent["energy", node, now] += (
                    efforts[stage] / satellite.images_per_s * (satellite.busy_w - satellite.idle_w)
                )
            else:
                spent["energy", node, now] += sizes_mb[stage] / satellite.isl_rate_mbps * satellite.tx_power_w
            node, stage = to, stage + (action == "process")
        stranded = {("memory", node, now): sizes_mb[stage] for now in range(cycle, self.last_cycle(group))}
        return list(self.paths(group, node, cycle, stage)), spent, Counter(stranded)

    def paths(self, group, *start):
        """(merit, loads) for each path without a loop, whatever the capacities. `start` is a node, cycle and stage."""
        efforts, sizes_mb = self.stages(group)
        last = self.last_cycle(group)

        def walk(node, now, stage, loads, seen):
            if (node, now, stage) in seen or now > last:
                return
            seen, cycle, satellite = seen | {(node, now, stage)}, now % self.cycles, self.mission.satellites[node]
            energy = "energy", node, cycle
            yield from walk(node, now + 1, stage, loads + Counter({("memory", node, cycle): sizes_mb[stage]}), seen)
            if stage < len(efforts):
                busy_s = efforts[stage] / satellite.images_per_s
                job = {("cores", node, cycle): busy_s, energy: busy_s * (satellite.busy_w - satellite.idle_w)}
                yield from walk(node, now, stage + 1, loads + Counter(job), seen)
            for other in range(len(self.mission.satellites)):
                if (link := ("link", node, cycle, other)) in self.limits:
                    sending_s = sizes_mb[stage] / satellite.isl_rate_mbps
                    hop = {link: sending_s, energy: sending_s * satellite.tx_power_w}
                    yield from walk(other, now, stage, loads + Counter(hop), seen)
            for number, station in enumerate(self.mission.stations):
                if (link := ("pass", node, cycle, number)) in self.limits:
                    sending_s = sizes_mb[stage] / satellite.downlink_rate_mbps
                    landing = dict.fromkeys([link, ("radio", node, cycle), ("antenna", number, cycle)], sending_s)
                    landing[energy] = sending_s * satellite.tx_power_w
                    ground_kwh = sum(efforts[stage:]) * self.mission.workload.ground_j_per_image / J_PER_KWH
                    merits = {
                        "saving": sum(efforts[:stage]),
                        "latency": -group.priority * (now - group.cycle) * self.cycle_s,
                        "cost": -sending_s / 60 * station.price_per_min,
                        "carbon": -ground_kwh * station.carbon_g_per_kwh / 1000,
                    }
                    yield merits[self.mission.objective], loads + Counter(landing)

        return walk(*start or (group.satellite, group.cycle, 0), Counter(), frozenset())

    def fits(self, loads):
        within = all(load <= self.limits[limit] + 1e-9 for limit, load in loads.items() if limit[0] != "energy")
        return within and all(self._has_energy(node, loads) for node in range(len(self.mission.satellites)))

    def _has_energy(self, node, loads):
        satellite = self.mission.satellites[node]
        idle_j = satellite.cores * satellite.idle_w * self.cycle_s
        used_j = [idle_j + loads["energy", node, cycle] - 1e-9 for cycle in range(self.cycles)]
        if satellite.battery_wh is None:
            return max(used_j) <= satellite.power_w * self.cycle_s
        changes_j = satellite.power_w * self.mission.sunlit_s[node] - used_j
        full_j = 3600 * satellite.battery_wh
        periodic = self.mission.horizon.periodic
        level_j = full_j if periodic else full_j * satellite.battery_start_pct / 100
        for change_j in [*changes_j] * (2 if periodic else 1):  # from full, the second lap is the one that repeats
            level_j = min(full_j, level_j + change_j)
            if level_j < full_j * satellite.battery_reserve_pct / 100:
                return False
        return not periodic or changes_j.sum() >= 0
