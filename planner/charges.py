"""The ledger's loops that Python calls. They stand apart because importing them starts numba."""

import numpy as np

from ..core.arrays import Floats, Ints
from .compiled import compiled
from .ledger import Ledger, credit, list_charges
from .network import Network, Service


@compiled
def path_charges(net: Network, service: Service, path: Ints) -> tuple[Ints, Floats, bool]:
    """The resources and amounts that one service takes along a path, and whether it is processed in orbit."""
    most = len(path) + path[-3] - service.first_cycle
    resource, amount = np.empty(most, np.int64), np.empty(most)
    entries, in_orbit = list_charges(net, service, path, resource, amount), False
    for at in range(0, len(path), 3):
        in_orbit = in_orbit or path[at + 1] == path[at + 2]
    return resource[:entries], amount[:entries], in_orbit


@compiled
def give_back(net: Network, ledger: Ledger, resource: Ints, amount: Floats) -> None:
    """A negative amount is taken, unchecked."""
    credit(net, ledger, resource, amount, 1)
