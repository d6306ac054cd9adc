"""The changes that a plan makes to its ledger. `number` is a row of `demands`."""

from typing import TypeAlias

from ...core.arrays import Ints
from ...graph.paths import ArcList
from ...graph.problem import PROCESS, STORE
from .best_path import find_best
from .compiling import helper, kernel
from .layers import IGNORED, Labels, Rules
from .ledger import FITS, Ledger, book, book_many, credit, list_charges
from .network import Demand, DemandTable, Network, UseTable, burden_of, demand_at

Rank: TypeAlias = tuple[float, int, int, int]


@kernel
def take(
    kind: Ints, uses: UseTable, demands: DemandTable, ledger: Ledger, number: int, path: ArcList, most: int
) -> int:
    """Books as many services on the path as fit, up to `most`, and returns how many."""
    charges = list_charges(kind, uses, demand_at(demands, number), path)
    return book_many(ledger, charges, most)


@kernel
def best_path(
    net: Network, uses: UseTable, demands: DemandTable, ledger: Ledger, labels: Labels, rules: Rules, number: int
) -> ArcList:
    """With room for one more service, or empty."""
    return find_best(net, uses, ledger, labels, demand_at(demands, number), rules).path


@kernel
def move(
    net: Network,
    uses: UseTable,
    demands: DemandTable,
    ledger: Ledger,
    labels: Labels,
    rules: Rules,
    number: int,
    path: ArcList,
    most: int,
) -> tuple[ArcList, int]:
    """Moves up to `most` services from `path` to a better one. Returns that path, and how many moved."""
    demand = demand_at(demands, number)
    old = list_charges(net.kind, uses, demand, path)
    credit(ledger, old.resource, old.amount, 1)
    found = find_best(net, uses, ledger, labels, demand, rules)
    moved = 0
    if len(found.path) and rank(net, demand, rules, found.path) < rank(net, demand, rules, path):
        while book(ledger, found.charges) == FITS:
            moved += 1
            if moved == most:
                return found.path, moved
            credit(ledger, old.resource, old.amount, 1)
    credit(ledger, old.resource, old.amount, -1)  # the service that did not move
    return found.path, moved


@kernel
def rank_of(net: Network, demands: DemandTable, rules: Rules, number: int, path: ArcList) -> Rank:
    return rank(net, demand_at(demands, number), rules, path)


@helper
def rank(net: Network, demand: Demand, rules: Rules, path: ArcList) -> Rank:
    """Lower is better: the burden, the stages done, negated, then the waits, and then the other steps."""
    stages = 0
    waits = 0
    waited = 0  # cycles
    for arc in path:
        stages += net.kind[arc] == PROCESS
        waits += net.kind[arc] == STORE
        waited += net.head[arc] >= net.first_slot[net.cycle[net.tail[arc]] + 1]
    burden = 0.0
    if len(path) and rules.least_toll != IGNORED:
        burden = burden_of(net, demand, path[-1], demand.stage + stages, waited)
    return burden, -stages, waits, len(path) - waits
