"""The services that a plan does not deliver."""

from collections import Counter, defaultdict

from ...core.wording import counted
from ...graph.result import Result
from ..breakdown import cause_text
from .section import Section

MOST_NAMED = 3


def rejections(result: Result) -> Section:
    groups, plan = result.mission.groups, result.plan
    if not plan.rejections:
        return Section("rejections", "Rejections", "No service is rejected.")
    sources: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for rejection in plan.rejections:
        sources[rejection.cause][result.graph.satellites[groups.satellite[rejection.group]]] += rejection.count
    table = [["Cause", "Services", "Mostly from"]]
    for cause, counts in sorted(sources.items(), key=lambda item: -item[1].total()):
        worst = ", ".join(f"{name} ({count:,})" for name, count in counts.most_common(MOST_NAMED))
        table.append([cause_text(plan, cause).capitalize(), f"{counts.total():,}", worst])
    lead = f"The plan rejects {sum(r.count for r in plan.rejections):,} of {counted(groups.services, 'service')}."
    if plan.delivered_bound is not None and plan.delivered_bound < groups.services:
        lead += f" It is proven that no plan rejects fewer than {groups.services - plan.delivered_bound:,}."
    notes = ["oecplan explain tells what stood in one service's way."]
    return Section("rejections", "Rejections", lead, table=table, notes=notes)
