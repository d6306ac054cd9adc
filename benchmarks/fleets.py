"""The rows that set `optimal` beside `gsesh` on large fleets and long deadlines, with no time limit."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .lines import Line, gap_of, warm
from .measure import HERE, plan, reference

PLANET_DAY = "cases/planet-day/scenario.toml"


class Case(NamedTuple):
    name: str
    scenario: Callable[[], object]  # a function, since a missing file skips the row
    settings: Callable[[], list[str]]
    points: float  # the widest gap
    times: float  # the time of `gsesh`
    most_gb: float = math.inf
    also: str = ""
    is_met: Callable[[dict], bool] = lambda summary: True


def ksat():
    return f"ground.stations={reference('data/stations/ksat.geojson')}"


def _oneweb_settings():
    return [f"constellation.elements={reference('data/tle/oneweb_lox.tle')}", ksat(), "satellite.alpha=13"]


CASES = {
    "planet-day": Case(
        "`planet-day`",
        partial(reference, PLANET_DAY),
        list,
        points=0.6,
        times=5,
        also="68.9%, none rejected",
        is_met=lambda summary: summary["rejected"] == 0 and summary["saving_pct"] >= 68.9,
    ),
    "planet-day-12": Case(
        "`planet-day`, α = 12", partial(reference, PLANET_DAY), lambda: ["satellite.alpha=12"], points=0.1, times=4
    ),
    "planet-archive": Case(
        "`planet-archive`",
        partial(reference, "cases/planet-archive/scenario.toml"),
        list,
        points=0.6,
        times=4,
        most_gb=3,
        also="99.7% of its bound delivered",
        is_met=lambda summary: summary["delivered"] >= 0.997 * summary["delivered_bound"],
    ),
    "long-deadline": Case(
        "`paper`, a deadline of 144 cycles",
        lambda: "paper",
        lambda: ["services.deadline_cycles=144"],
        points=0.001,
        times=5,
        also="proven optimal",
        is_met=lambda summary: summary["status"] == "optimal",
    ),
    "oneweb-13": Case(
        "651 satellites, α = 13", lambda: HERE / "oneweb.toml", _oneweb_settings, points=1, times=5, most_gb=4
    ),
    "walker": Case(
        "1,584 satellites for six hours", lambda: HERE / "walker.toml", lambda: [ksat()], points=1, times=5, most_gb=8
    ),
}


def _measure(case):
    scenario = case.scenario()
    options = [word for setting in case.settings() for word in ("--set", setting)]
    warm("optimal")
    baseline, ours = plan(scenario, "gsesh", *options), plan(scenario, "optimal", *options)
    greedy, found = baseline.json, ours.json
    ratio, (gap, words) = ours.wall_s / baseline.wall_s, gap_of(found)
    if found["rejected"]:
        words += f", {100 * found['delivered'] / found['delivered_bound']:.2f}% of its bound delivered"
    memory = "" if math.isinf(case.most_gb) else f"{case.most_gb} GB"
    target = ", ".join(filter(None, [f"{case.times}×", f"{case.points} points", memory, case.also]))
    met = ratio <= case.times and gap <= case.points and ours.peak_mb < 1000 * case.most_gb and case.is_met(found)
    beside = f"`gsesh`: {baseline}; saving {greedy['saving_pct']:.3f}%, {greedy['rejected']:,} rejected"
    result = f"{ratio:.1f}× the time; {words}; stopped: {found['stopped']}"
    yield Line(f"`optimal` on {case.name}", ours, beside, result, target, met)


FLEET_ROWS = {name: partial(_measure, case) for name, case in CASES.items()}
