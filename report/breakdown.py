"""Where a plan's work ran and what it cost, beyond the figures of its summary."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.arrays import totals
from ..graph.loads import list_loads
from ..graph.plan import CAUSES, NO_CAPACITY, Plan
from ..graph.result import Result
from .times import exact_utc


@dataclass(frozen=True)
class Breakdown:
    """Counts are of services. One is processed in orbit if any of its stages is."""

    on_source: int  # processed in orbit by the satellite that took the image, and by no other
    on_other: int  # another satellite did a stage
    on_ground: int
    by_satellite: dict[str, int]  # those that processed any, the busiest first
    rejected_by_cause: dict[str, int]  # the commonest first
    process_j: float  # in orbit
    transmit_j: float
    idle_j: float = 0.0
    partly_in_orbit: int = 0  # of `on_source` and `on_other`, those that leave a stage to the ground

    @property
    def wholly_in_orbit(self) -> int:
        return self.on_source + self.on_other - self.partly_in_orbit


class StageCount(NamedTuple):
    """Of a product's delivered services that have this stage."""

    product: str
    stage: str
    in_orbit: int
    delivered: int


def kind_of_plan(summary: Mapping[str, Any]) -> str:
    """The plans for which its bounds hold."""
    kind = "timeline" if summary["timeline"] else "plan"
    return kind if summary["replanned_at_s"] is None else f"{kind} with this past"


def past_text(result: Result) -> str:
    """Of a plan that continues another: which, and from when."""
    past = result.plan.past
    assert past is not None
    moment = exact_utc(result.mission.horizon, past.at_s).removesuffix(".000")
    return f"{past.continues or 'an earlier plan'} from {moment} UTC"


def cause_text(plan: Plan, cause: str) -> str:
    if plan.is_timeline and cause == NO_CAPACITY:
        return "no way was found that has room and its contacts in the right order"
    return CAUSES[cause]


def break_down(result: Result) -> Breakdown:
    groups, graph, landings = result.mission.groups, result.graph, result.landings
    on_source = on_other = on_ground = 0
    processed: Counter[int] = Counter()
    for route in result.plan.routes:
        processors = {step.node for step in route.steps if step.action == "process"}
        for node in processors:
            processed[node] += route.count
        if not processors:
            on_ground += route.count
        elif processors == {groups.satellite.item(route.group)}:
            on_source += route.count
        else:
            on_other += route.count
    rejected: Counter[str] = Counter()
    for rejection in result.plan.rejections:
        rejected[rejection.cause] += rejection.count
    busiest = sorted(processed, key=lambda node: (-processed[node], node))
    is_partial = (landings.stage > 0) & (landings.stage < list_loads(groups).last_stage[landings.group])
    return Breakdown(
        on_source=on_source,
        on_other=on_other,
        on_ground=on_ground,
        by_satellite={graph.satellites[node]: processed[node] for node in busiest},
        rejected_by_cause=dict(rejected.most_common()),
        process_j=float(result.usage.process_j.sum()),
        transmit_j=float(result.usage.transmit_j.sum()),
        idle_j=float(result.usage.idle_j.sum()),
        partly_in_orbit=int(landings.count[is_partial].sum()),
    )


def count_stages(result: Result) -> list[StageCount]:
    """Of the stages that the scenario names: the most urgent product first, and its stages in order."""
    groups, landings = result.mission.groups, result.landings
    stages = list_loads(groups).work_mb.shape[1]
    past = [totals(landings.group, 1.0 * landings.count * (landings.stage >= j), len(groups)) for j in range(stages)]
    delivered: Counter[tuple[str, str]] = Counter()
    in_orbit: Counter[tuple[str, str]] = Counter()
    staged = [group for group in range(len(groups)) if groups.stages[group] and past[0][group]]
    for group in sorted(staged, key=lambda group: (-groups.priority[group], groups.product[group])):
        for done, name in enumerate(groups.pipeline(group).names, 1):
            delivered[groups.product[group], name] += int(past[0][group])
            in_orbit[groups.product[group], name] += int(past[done][group])
    return [StageCount(*key, in_orbit[key], count) for key, count in delivered.items()]
