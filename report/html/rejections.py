"""The services that a plan does not deliver."""

from collections import Counter, defaultdict

from ...core.wording import counted
from ...graph.figures import as_value
from ...graph.plan import Rejection
from ...graph.result import Result
from ..breakdown import cause_text, kind_of_plan
from .section import Section
from .terms import UNKNOWN, has_priorities, value_text

MOST_NAMED = 3


def rejections(result: Result) -> Section:
    groups, plan = result.mission.groups, result.plan
    if not plan.rejections:
        return Section("rejections", "Rejections", "No service is rejected.")
    alike: defaultdict[tuple[str, str], list[Rejection]] = defaultdict(list)
    for rejection in plan.rejections:
        alike[rejection.cause, groups.product[rejection.group]].append(rejection)
    rows = []
    for (cause, product), own in sorted(alike.items(), key=lambda item: -_value(result, item[1])):
        row = {"Cause": cause_text(plan, cause).capitalize(), "Services": f"{sum(each.count for each in own):,}"}
        if has_priorities(result.mission):
            row["Value"] = value_text(_value(result, own))
        if any(groups.product):
            row["Product"] = product or UNKNOWN
        rows.append(row | {"Mostly from": _sources(result, own)})
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    notes = ["oecplan explain tells what stood in one service's way."]
    return Section("rejections", "Rejections", _lead(result), table=table, notes=notes)


def _lead(result: Result) -> str:
    groups, plan = result.mission.groups, result.plan
    kind = kind_of_plan(result.summary()) if plan.past else "plan"
    lead = f"The plan rejects {sum(r.count for r in plan.rejections):,} of {counted(groups.services, 'service')}"
    if has_priorities(result.mission):
        offered = as_value(float(groups.count @ groups.priority))
        lead += f", worth {value_text(_value(result, list(plan.rejections)))} of {value_text(offered)}."
        if plan.value_bound is not None and plan.value_bound < offered:
            least_lost = value_text(as_value(offered - plan.value_bound))
            lead += f" It is proven that no {kind} loses less value than {least_lost}."
    elif plan.delivered_bound is not None and plan.delivered_bound < groups.services:
        lead += f". It is proven that no {kind} rejects fewer than {groups.services - plan.delivered_bound:,}."
    else:
        lead += "."
    return lead


def _value(result: Result, rejected: list[Rejection]) -> float:
    return as_value(sum(each.count * result.mission.groups.priority[each.group] for each in rejected))


def _sources(result: Result, rejected: list[Rejection]) -> str:
    counts: Counter[str] = Counter()
    for each in rejected:
        counts[result.graph.satellites[result.mission.groups.satellite[each.group]]] += each.count
    return ", ".join(f"{name} ({count:,})" for name, count in counts.most_common(MOST_NAMED))
