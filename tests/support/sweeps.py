"""Made-up points of a sweep."""

from oecplan.planner.sweep.points import Point


def solved(settings, delivered=10, services=10, saving_pct=50.0):
    summary = {"delivered": delivered, "services": services, "rejected": services - delivered, "saving_pct": saving_pct}
    return Point(settings, "gsesh", summary=summary)
