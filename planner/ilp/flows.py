"""From bookings to flows on edges, and back."""

from collections.abc import Iterable, Iterator

from ...graph.paths import Booking, arcs_of, to_path
from ..bookings import Bookings
from ..budget import Budget
from ..tolerance import ROUNDING
from ..window import LANDED, State
from .edges import ALLOWANCE, Edges


def flows_of(edges: Edges, bookings: Iterable[Booking]) -> list[int]:
    """The services that valid bookings send over each edge."""
    flows = [0] * len(edges.all)
    for demand, path, services in bookings:
        state = edges.starts[demand]
        for arc in arcs_of(path).tolist():
            index = next(index for index in edges.leaving[demand][state] if edges.all[index].move.arc == arc)
            flows[index] += services
            state = edges.all[index].move.head
    return flows


def book_flows(edges: Edges, flows: list[int]) -> list[Booking]:
    """The flows as direct paths. The solver has little time for the third objective, so it may leave detours."""
    bookings = Bookings(edges.problem, ALLOWANCE + 5 * ROUNDING)  # its whole numbers may hide 4 × ROUNDING
    for booking in _decompose(edges, flows):
        bookings.take(*booking)
    bookings.tidy(Budget())
    return list(bookings)


def _decompose(edges: Edges, flows: list[int]) -> Iterator[Booking]:
    """Flow that runs in a circle is dropped."""
    left = list(flows)
    for demand, (start, leaving) in enumerate(zip(edges.starts, edges.leaving, strict=True)):
        while any(left[index] for index in leaving.get(start, ())):
            state = start
            walk: list[int] = []
            visited: dict[State, int] = {}
            while state != LANDED and state not in visited:
                visited[state] = len(walk)
                walk.append(next(index for index in leaving[state] if left[index]))
                state = edges.all[walk[-1]].move.head
            trail = walk[visited.get(state, 0) :]  # the whole walk, or the circle that it has run into
            services = min(left[index] for index in trail)
            for index in trail:
                left[index] -= services
            if state == LANDED:
                yield Booking(demand, to_path([edges.all[index].move.arc for index in trail]), services)
