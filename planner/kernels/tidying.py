"""Moves whole services to the best paths that have room, whether or not a pool holds them."""

import numpy as np

from ...core.arrays import Ints
from ...graph.paths import ArcList
from .chains import Holdings
from .changes import best_path, move, rank, take
from .compiling import helper, kernel
from .layers import Labels, Rules
from .network import Demand, Network, demand_at
from .pool import Pool, pack, path_at


@kernel
def reroute(
    net: Network, holdings: Holdings, labels: Labels, rules: Rules, numbers: Ints, shortest: int
) -> tuple[Pool, Ints]:
    """Books these demands' rejected services where they fit, and moves others to better paths.

    Only those on paths of at least `shortest` arcs may move. Returns the new paths, and their services.
    """
    kind, uses, demands, ledger, pool, first_path, held = holdings
    new_demands = [0 for _ in range(0)]  # numba needs the types
    new_services = [0 for _ in range(0)]
    new_paths = [np.empty(0, np.int32) for _ in range(0)]
    for number in numbers:
        known = range(first_path[number], first_path[number + 1])
        paths = [path_at(pool, path) for path in known]
        services = [held[path] for path in known]
        while services[0]:
            found = best_path(net, uses, demands, ledger, labels, rules, number)
            if not len(found):
                break
            _shift(paths, services, 0, found, take(kind, uses, demands, ledger, number, found, services[0]))
        for place in _best_first(net, demand_at(demands, number), rules, paths, services):
            while services[place] and len(paths[place]) >= shortest:
                found, moved = move(net, uses, demands, ledger, labels, rules, number, paths[place], services[place])
                if not moved:
                    break
                _shift(paths, services, place, found, moved)
        for place in range(len(paths)):
            if place < len(known):
                held[known.start + place] = services[place]
            else:
                new_demands.append(number)
                new_services.append(services[place])
                new_paths.append(paths[place])
    return pack(new_demands, new_paths), np.array(new_services)


@helper
def _best_first(net: Network, demand: Demand, rules: Rules, paths: list[ArcList], services: list[int]) -> list[int]:
    """The places of the paths that are in use. The best move first, and so make way for the rest."""
    places = [place for place in range(1, len(paths)) if services[place]]
    ranks = [rank(net, demand, rules, path) for path in paths]
    for done in range(len(places)):  # numba takes seconds to compile its own sort
        for at in range(done, 0, -1):
            if ranks[places[at - 1]] > ranks[places[at]]:
                places[at - 1], places[at] = places[at], places[at - 1]
    return places


@helper
def _shift(paths: list[ArcList], services: list[int], place: int, path: ArcList, moved: int) -> None:
    """Counts services off one place and onto a path, which joins the list if it is new."""
    services[place] -= moved
    for other in range(len(paths)):
        if np.array_equal(paths[other], path):
            services[other] += moved
            return
    paths.append(path)
    services.append(moved)
