"""The mission, the hardware and the edits that hold for a whole replanned horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wording import counted
from ...graph.edits import Edit
from ...graph.past import Era, Past, cycles_begun
from ...graph.result import Result
from ...graph.timegraph import GROUND
from ...scenario.mission import Mission
from ...scenario.splice import refusals
from ...scenario.splice.missions import Renumbering, Splice, splice_missions
from ...scenario.splice.moment import moment_text, parse_moment_s, round_moment_s


class History(NamedTuple):
    splice: Splice
    past: Past

    def edits(self, old: Result, new: Mission, new_edits: Sequence[Edit]) -> tuple[Edit, ...]:
        """The old plan's in the cycles that have begun, and the new scenario's in the others."""
        mission = self.splice.mission
        begun = cycles_begun(self.past.at_s, mission.horizon.cycle_s)
        of_old, of_new = Renumbering.between(old.mission, mission), Renumbering.between(new, mission)
        earlier = (_renumber(edit, of_old) for edit in old.edits if edit.cycle < begun)
        return (*earlier, *(_renumber(edit, of_new) for edit in new_edits if edit.cycle >= begun))


def write_history(old: Result, new: Mission, at: str | float | datetime, progress: Progress) -> History:
    """Raises InputError unless the new mission can go on from the old plan at that time."""
    horizon = new.horizon
    refusals.check_horizons(old.mission.horizon, horizon)
    asked_s = parse_moment_s(at, horizon)
    at_s = round_moment_s(asked_s, horizon.cycle_s, timeline=old.plan.is_timeline)
    refusals.check_moment(asked_s, at_s, old.mission.horizon, horizon)
    refusals.check_terms(old.mission, new, _used_stations(old, at_s))
    since_s = old.plan.past.at_s if old.plan.past else 0.0
    refusals.check_services(old.mission, new, since_s, min(asked_s, at_s), progress)
    splice = splice_missions(old.mission, new, at_s)
    if len({each.tells_stations_apart for each in (old.mission, splice.mission)}) > 1:
        raise InputError(
            "Only one of the old plan and the new scenario has a station with a price_per_min or a carbon_g_per_kwh, "
            "so only one of them tells stations apart. Leave those keys as in the old plan, or plan without --from."
        )
    if at_s - asked_s > 1e-3:
        progress.note(f"The new plan takes over as the next cycle starts, at {moment_text(horizon, at_s)}.")
        if differing := refusals.count_differing(old.mission, new, asked_s, at_s):
            images = counted(differing, "image")
            progress.warn(f"Until then the old plan's images stand, and the new scenario differs by {images}.")
    waste = old.plan.past.waste if old.plan.past else ()
    waste = tuple(replace(each, end_s=min(each.end_s, at_s)) for each in waste if each.start_s < at_s)
    return History(splice, Past(at_s, old.plan_id, _list_eras(old, splice.mission, at_s), waste))


def _used_stations(old: Result, at_s: float) -> set[str]:
    """Those that have received something, or are receiving it."""
    cycle_s, stations = old.mission.horizon.cycle_s, old.mission.stations
    return {
        stations[route.lands_at].name
        for route in old.plan.routes
        if route.lands_at is not None
        and (route.times[-1].start_s if route.times else route.steps[-1].cycle * cycle_s) < at_s
    }


def _list_eras(old: Result, mission: Mission, at_s: float) -> tuple[Era, ...]:
    satellites = {replace(each, outages_s=()) for each in mission.satellites}
    eras = [
        Era(
            until_s,
            tuple(own for each in then.satellites if (own := replace(each, outages_s=())) not in satellites),
            tuple(each for each in then.stations if each not in mission.stations),
        )
        for until_s, then in _missions_until(old, at_s)
    ]
    while eras and not (eras[-1].satellites or eras[-1].stations):
        eras.pop()
    return tuple(eras)


def _missions_until(old: Result, at_s: float) -> Iterator[tuple[float, Mission]]:
    for era in old.plan.past.eras if old.plan.past else ():
        yield min(era.until_s, at_s), era.applied_to(old.mission)
        if era.until_s >= at_s:
            return
    yield at_s, old.mission


def _renumber(edit: Edit, numbers: Renumbering) -> Edit:
    to = GROUND if edit.to == GROUND else numbers.satellite.item(edit.to)
    station = None if edit.station is None else numbers.station.item(edit.station)
    return replace(edit, node=numbers.satellite.item(edit.node), to=to, station=station)
