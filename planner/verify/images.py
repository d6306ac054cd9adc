"""A group's images as the verifier sees them. It works their sizes out for itself."""

from typing import NamedTuple

from ...graph.timegraph import TimeGraph
from ...scenario.stages import parse_stages


class Image(NamedTuple):
    satellite: int
    first_cycle: int
    last_cycle: int  # by cycles
    deadline_min: float
    size_mb: list[float]  # after 0, 1, 2… stages
    work_mb: list[float]  # of each stage


def list_images(graph: TimeGraph) -> list[Image]:
    """By group."""
    images = []
    for group in graph.groups.rows():
        last_cycle = group.cycle + group.deadline_cycles
        if not graph.periodic:
            last_cycle = min(last_cycle, graph.cycles - 1)
        size_mb, work_mb = [group.raw_mb, group.processed_mb], [group.raw_mb]
        if group.stages:
            size_mb, work_mb = _follow_stages(group.stages, group.raw_mb)
        images.append(Image(group.satellite, group.cycle, last_cycle, group.deadline_min, size_mb, work_mb))
    return images


def _follow_stages(stages: str, raw_mb: float) -> tuple[list[float], list[float]]:
    size_mb, work_mb = [raw_mb], []
    surviving = 1.0
    for stage in parse_stages(stages):
        work_mb.append(surviving * stage.work * raw_mb)
        surviving *= stage.keep
        size_mb.append(stage.keep * size_mb[-1] if stage.output_mb is None else surviving * stage.output_mb)
    return size_mb, work_mb
