"""Made-up points of a sweep."""

from oecplan.planner.sweep.points import Point


def solved(settings, delivered=10, services=10, saving_pct=50.0, **figures):
    summary = {"delivered": delivered, "services": services, "rejected": services - delivered, "saving_pct": saving_pct}
    summary |= {"delivered_value": delivered, "offered_value": services, "objective": "saving"}
    return Point(settings, "gsesh", summary=summary | figures)
