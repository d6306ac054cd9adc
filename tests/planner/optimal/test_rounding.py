from oecplan.graph.build import build_graph
from oecplan.graph.paths import Booking
from oecplan.graph.tabulate import build_problem
from oecplan.planner.budget import Budget
from oecplan.planner.optimal.columns import Columns
from oecplan.planner.optimal.rounding import round_services
from tests.support.missions import make_mission
from tests.support.problems import path_of

GROUND = -1


def rounded(mission, *flows):
    """Each flow is a demand, its services and its steps. Returns the positions of those that get a service."""
    problem = build_problem(build_graph(mission))
    split = [Booking(demand, path_of(problem, demand, *steps), services) for demand, services, *steps in flows]
    bookings = round_services(Columns.of(problem, split), Budget()).bookings()
    assert all(booking.services == 1 for booking in bookings)
    return [[flow[:2] for flow in split].index(booking[:2]) for booking in bookings]


def test_a_chain_moves_each_service_on_to_its_next_pass():
    # Each pass has room for one raw image. The last group can only use the first, which rounding gives away.
    passes = [(0, "a", start_s, start_s + 8) for start_s in (1200, 1800, 2400)]
    mission = make_mission(passes, [(0, 0, 1, 3), (0, 1, 1, 3), (0, 2, 1, 0)], cycles=5, alpha=0.0)
    flows = [(0, 1, (2, 0, GROUND)), (0, 0, (3, 0, GROUND)), (1, 1, (3, 0, GROUND)), (1, 0, (4, 0, GROUND))]
    assert rounded(mission, *flows, (2, 0, (2, 0, GROUND))) == [1, 3, 4]


def test_a_chain_frees_a_processor_for_the_service_that_has_no_other():
    mission = make_mission([(0, "a", 0, 1800)], [(0, 0, 1, 2), (0, 1, 1, 0)], alpha=1.0)
    early = (0, 1, (1, 0, 0), (1, 0, GROUND))
    late = (0, 0, (2, 0, 0), (2, 0, GROUND))
    assert rounded(mission, early, late, (1, 1, (1, 0, GROUND)), (1, 0, (1, 0, 0), (1, 0, GROUND))) == [1, 3]


def test_a_service_with_two_obstacles_pushes_both_aside():
    # The urgent image needs S0's link and S1's pass. Two others hold one of them each, and could wait.
    contacts = [(0, 1, 600, 608), (1, "a", 600, 608), (1, "a", 1200, 1216), (0, "a", 1200, 1208)]
    mission = make_mission(contacts, [(0, 0, 1, 2), (1, 0, 1, 2), (0, 1, 1, 0)], alpha=0.0)
    problem = build_problem(build_graph(mission))
    steps = [(1, 0, 1), (2, 1, GROUND)], [(1, 1, GROUND)], [(1, 0, 1), (1, 1, GROUND)]
    overloading = [Booking(demand, path_of(problem, demand, *steps[demand]), 1) for demand in range(3)]
    assert round_services(Columns.of(problem, overloading), Budget()).rejected == 0
