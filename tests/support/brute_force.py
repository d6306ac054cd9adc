"""The optimum of a tiny case, from every path of every service. It shares no code with the planners."""

from collections import Counter

from oecplan.graph.timegraph import GROUND


def paths(graph, group):
    """(processed in orbit, cycles waited, hops, loads) for each path without a loop, whatever the capacities."""
    groups, links = graph.groups, graph.links
    first = int(groups.cycle[group])
    last = first + int(groups.deadline_cycles[group])
    last = last if graph.periodic else min(last, graph.cycles - 1)
    rows = list(zip(links.cycle.tolist(), links.source.tolist(), links.target.tolist(), strict=True))

    def walk(node, now, done, hops, loads, seen):
        if node == GROUND:
            yield done, now - first, hops, loads
            return
        if (node, now, done) in seen:
            return
        seen, cycle = seen | {(node, now, done)}, now % graph.cycles
        size = float((groups.processed_mb if done else groups.raw_mb)[group])
        energy = ("energy_j", node, cycle)
        if now < last:
            yield from walk(node, now + 1, done, hops, loads + Counter({("memory_mb", node, cycle): size}), seen)
        if not done:
            cost = Counter({("process_mb", node, cycle): size, energy: size * graph.process_j_per_mb[node, cycle]})
            yield from walk(node, now, True, hops, loads + cost, seen)
        for row, (when, source, target) in enumerate(rows):
            if (when, source) == (cycle, node):
                cost = Counter({("link", row): size, energy: size * links.energy_j_per_mb[row]})
                yield from walk(target, now, done, hops + 1, loads + cost, seen)

    return list(walk(int(groups.satellite[group]), first, False, 0, Counter(), frozenset()))


def fits(graph, loads):
    def limit(kind, *where):
        return (graph.links.capacity_mb if kind == "link" else getattr(graph, kind))[where]

    storing = [node for node in range(len(graph.satellites)) if graph.batteries and graph.batteries.capacity_j[node]]
    return all(
        load <= limit(*resource) * (1 + 1e-10)
        for resource, load in loads.items()
        if resource[0] != "energy_j" or resource[1] not in storing
    ) and all(lasts(graph, node, loads) for node in storing)


def lasts(graph, node, loads):
    """Whether a battery stays above its reserve. A periodic horizon is flown until the level repeats."""
    capacity, reserve = graph.batteries.capacity_j[node], graph.batteries.reserve_j[node]
    changes = [graph.energy_j[node, t] * (1 + 1e-10) - loads["energy_j", node, t] for t in range(graph.cycles)]
    if graph.periodic and sum(changes) < 0:
        return False
    level = capacity if graph.periodic else graph.batteries.start_j[node]
    while True:
        began = level
        for change in changes:
            level = min(capacity, level + change)
            if level < reserve - 1e-10 * capacity:
                return False
        if not graph.periodic or level >= began - 1e-12 * capacity:
            return True


def optimum(graph):
    """(services delivered, raw Mb processed in orbit), the first before the second."""
    services = []
    for group, count in enumerate(graph.groups.count.tolist()):
        raw_mb = float(graph.groups.raw_mb[group])
        options = [(raw_mb * done, loads) for done, _, _, loads in paths(graph, group) if fits(graph, loads)]
        services += [(raw_mb, sorted(options, key=lambda option: -option[0]))] * count * bool(options)
    best = (0, 0.0)

    def place(index, delivered, saved_mb, used):
        nonlocal best
        best = max(best, (delivered, saved_mb))
        rest = services[index:]
        if (delivered + len(rest), saved_mb + sum(options[0][0] for _, options in rest)) <= best:
            return
        for gain_mb, loads in rest[0][1]:
            if fits(graph, total := used + loads):
                place(index + 1, delivered + 1, saved_mb + gain_mb, total)
        place(index + 1, delivered, saved_mb, used)

    place(0, 0, 0.0, Counter())
    return best
