import numpy as np

from oecplan.graph.build import build_graph
from oecplan.graph.tabulate import build_problem
from oecplan.planner.kernels.ledger import FITS, Charges, book, book_many, new_ledger
from tests.support.missions import random_mission, with_batteries


def random_charges(rng, problem, ledger):
    """A few on one satellite's energy, so that they often share a resource or a battery, and one on anything."""
    own = problem.slots.energy[problem.slots.satellite == rng.integers(problem.satellites)]
    resource = np.append(rng.choice(own, 3), rng.integers(len(problem.resources)))
    amount = np.clip(ledger.left[resource], 0, 1e6) / rng.integers(10, 100, 4)
    return Charges(resource, amount, np.arange(4), np.empty(4))


def test_booking_many_at_once_equals_booking_one_by_one():
    rng = np.random.default_rng(0)
    cut_short = 0
    for seed in range(60):
        problem = build_problem(build_graph(with_batteries(random_mission(seed), seed)))
        at_once, one_by_one = new_ledger(problem), new_ledger(problem)
        for _ in range(4):
            charges = random_charges(rng, problem, at_once)
            most = int(rng.integers(40))
            services = 0
            while services < most and book(one_by_one, charges) == FITS:
                services += 1
            assert book_many(at_once, charges, most) == services, seed
            assert at_once.unspent.tolist() == one_by_one.unspent.tolist(), seed
            np.testing.assert_allclose(at_once.left, one_by_one.left, atol=1e-6)
            cut_short += 2 < services < most
    assert cut_short > 40
