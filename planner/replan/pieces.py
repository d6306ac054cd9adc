"""Runs of images, each with the steps that it has so far."""

from dataclasses import replace
from typing import NamedTuple

from ...graph.plan import Route, Step, Timing
from ...graph.timegraph import GROUND
from ...scenario.splice.missions import Renumbering


class Piece(NamedTuple):
    first: int  # service
    route: Route  # which need not land, and skips nothing

    @property
    def has_landed(self) -> bool:
        return bool(self.route.steps) and self.route.steps[-1].to == GROUND

    def up_to(self, steps: int) -> "Piece":
        """With only its first so many steps."""
        route = self.route
        if steps == len(route.steps):
            return self
        return Piece(self.first, Route(route.group, route.count, route.steps[:steps], route.times[:steps]))


def renumber(route: Route, group: int, numbers: Renumbering) -> Route:
    """An old plan's route, in the numbers of the spliced mission."""
    if numbers.is_identity:
        return replace(route, group=group, skipped=0)

    def satellite(old: int) -> int:
        return GROUND if old == GROUND else numbers.satellite.item(old)

    def station(old: int | None) -> int | None:
        return None if old is None else numbers.station.item(old)

    steps = tuple(step._replace(node=satellite(step.node), to=satellite(step.to)) for step in route.steps)
    times = tuple(timing._replace(station=station(timing.station)) for timing in route.times)
    return Route(group, route.count, steps, times, station(route.station))


def part_of(route: Route, skipped: int, count: int, cycle_s: float) -> Route:
    """The route of some of its images. A block's images follow each other through a step, so each keeps its seconds."""
    if count == route.count:
        return route
    if not route.times:
        return replace(route, count=count)
    steps, times = [], []
    for step, timing in zip(route.steps, route.times, strict=True):
        start_s, end_s = (_after(timing, images / route.count) for images in (skipped, skipped + count))
        steps.append(Step(max(step.cycle, int(start_s / cycle_s + 1e-12)), *step[1:]))
        times.append(timing._replace(start_s=start_s, end_s=end_s))
    return Route(route.group, count, tuple(steps), tuple(times))


def _after(timing: Timing, share: float) -> float:
    return timing.end_s if share == 1 else timing.start_s + share * (timing.end_s - timing.start_s)
