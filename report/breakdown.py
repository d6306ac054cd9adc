"""Where a plan's work ran and what it cost, beyond the figures of its summary."""

from collections import Counter
from dataclasses import dataclass

from ..graph.plan import CAUSES, NO_CAPACITY, Plan
from ..graph.result import Result


@dataclass(frozen=True)
class Breakdown:
    """Counts are of services."""

    on_source: int  # processed by the satellite that took the image
    on_other: int  # processed by another satellite
    on_ground: int
    by_satellite: dict[str, int]  # those that processed any, the busiest first
    rejected_by_cause: dict[str, int]  # the commonest first
    process_j: float  # in orbit
    transmit_j: float
    all_on_ground_j: float  # to process every delivered service on the ground


def cause_text(plan: Plan, cause: str) -> str:
    if plan.is_timeline and cause == NO_CAPACITY:
        return "no way was found that has room and its contacts in the right order"
    return CAUSES[cause]


def break_down(result: Result) -> Breakdown:
    groups, graph = result.mission.groups, result.graph
    on_source = on_ground = 0
    delivered_mb = 0.0
    processed: Counter[int] = Counter()
    for route in result.plan.routes:
        delivered_mb += route.count * float(groups.raw_mb[route.group])
        if step := route.processing:
            processed[step.node] += route.count
            on_source += route.count if step.node == groups.satellite[route.group] else 0
        else:
            on_ground += route.count
    rejected: Counter[str] = Counter()
    for rejection in result.plan.rejections:
        rejected[rejection.cause] += rejection.count
    busiest = sorted(processed, key=lambda node: (-processed[node], node))
    return Breakdown(
        on_source=on_source,
        on_other=processed.total() - on_source,
        on_ground=on_ground,
        by_satellite={graph.satellites[node]: processed[node] for node in busiest},
        rejected_by_cause=dict(rejected.most_common()),
        process_j=float(result.usage.process_j.sum()),
        transmit_j=float(result.usage.transmit_j.sum()),
        all_on_ground_j=delivered_mb * graph.ground_j_per_mb,
    )
