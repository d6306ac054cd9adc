"""The rows of `optimal --timeline`, with no time limit."""

from .lines import Line, gap_of, warm
from .measure import TABLES, median, plan, reference


def _words(summary):
    return f"{gap_of(summary)[1]}; {summary['passes']:,} passes, {summary['booked_min']:,.0f} min"


def timeline():
    warm("optimal", "--timeline")
    # The second figure is the bound of a separate implementation, to two decimals.
    for alpha, least_pct, reference_pct in (12, 59.9, 60.52), (13, 63.9, 64.91):
        ours = median(plan, TABLES, "optimal", "--timeline", "--set", f"satellite.alpha={alpha}")
        found, most_pct = ours.json, reference_pct + 0.25
        met = not found["rejected"] and found["saving_pct"] >= least_pct and found["saving_bound_pct"] <= most_pct
        target = f"15 s, {least_pct}%, a bound of {most_pct:.2f}% at most, none rejected"
        yield Line(f"`paper-tables`, α = {alpha}", ours, "", _words(found), target, met and ours.wall_s <= 15)


def planet_timeline():
    warm("optimal", "--timeline")
    for alpha, most_s in (13, 60), (12, None):
        ours = plan(
            reference("cases/planet-day/scenario.toml"), "optimal", "--timeline", "--set", f"satellite.alpha={alpha}"
        )
        found = ours.json
        line = Line(f"`planet-day`, α = {alpha}", ours, "", _words(found))
        if most_s:
            met = ours.wall_s <= most_s and gap_of(found)[0] <= 2 and found["delivered"] == found["delivered_bound"]
            line = line._replace(target=f"{most_s} s, 2 points, none rejected needlessly", met=met)
        yield line


TIMELINE_ROWS = {"timeline": timeline, "planet-timeline": planet_timeline}
