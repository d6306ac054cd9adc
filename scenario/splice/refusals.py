"""What a new scenario may not change, if it is to go on from an old plan."""

from collections import Counter
from collections.abc import Collection
from dataclasses import fields

import numpy as np

from ...core.arrays import Bools
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wording import counted
from ..fleet import is_on
from ..kinds import Kind, kinds_of
from ..mission import Horizon, Mission
from .moment import moment_text

# Newer elements move the edge of a pass over a region by some seconds, and so add or drop a few images.
DRIFT_SHARE = 0.1
DRIFT_IMAGES = 30

_WORKLOAD_KEYS = {
    "reference_raw_mb": "services.raw_mb",
    "cycles_per_bit": "processing.cycles_per_bit",
    "energy_coefficient": "processing.energy_coefficient",
    "ground_clock_hz": "processing.ground_clock_ghz",
    "ground_j_per_image": "ground.j_per_image",
}
_BILLED_KEYS = ("price_per_min", "carbon_g_per_kwh", "setup_s", "min_contact_s")

_Place = tuple[int, str, Kind]  # a cycle, a satellite, and a kind without its region
_Images = dict[_Place, list[float]]  # when each is taken


def check_horizons(old: Horizon, new: Horizon) -> None:
    if old.periodic or new.periodic:
        which = "The old plan's" if old.periodic else "The new scenario's"
        raise InputError(
            f"{which} horizon is periodic, so its end is also its beginning and it has no past to keep. "
            "Plan with time.periodic = false, and go on from that plan."
        )
    if old.start != new.start:
        raise InputError(
            f"The new scenario starts at {moment_text(new, 0)}, and the old plan at {moment_text(old, 0)}. "
            f"Set time.start = {moment_text(old, 0)}: --at says when the new plan takes over."
        )
    if old.cycle_s != new.cycle_s:
        raise InputError(
            f"The new scenario has cycles of {new.cycle_s:g} s, and the old plan of {old.cycle_s:g} s. "
            f"Set time.cycle_s = {old.cycle_s:.13g}."
        )


def check_moment(at_s: float, taking_over_s: float, old: Horizon, new: Horizon) -> None:
    """`taking_over_s` is `at_s` once it has been rounded."""
    if not 0 <= at_s <= old.duration_s:
        raise InputError(
            f"--at lies outside the old plan, which runs from {moment_text(old, 0)} to "
            f"{moment_text(old, old.duration_s)}. Give a time between them, or from 0 to {old.duration_s:.13g} seconds."
        )
    if taking_over_s >= new.duration_s:
        raise InputError(
            f"The new plan would take over at {moment_text(new, taking_over_s)}, but the new scenario ends at "
            f"{moment_text(new, new.duration_s)}, so nothing is left to plan. Make --at earlier, or raise time.cycles."
        )


def check_terms(old: Mission, new: Mission, used_stations: Collection[str]) -> None:
    """Those that hold for the whole horizon, and so would change the figures of the past."""
    for field in fields(old.workload):
        _keep(_WORKLOAD_KEYS[field.name], getattr(old.workload, field.name), getattr(new.workload, field.name))
    satellites = {each.name: each for each in old.satellites}
    for now in new.satellites:
        then = satellites.get(now.name, now)
        _keep(f"battery_wh of {now.name!r}", then.battery_wh, now.battery_wh)
        if now.battery_reserve_pct > then.battery_reserve_pct:
            _keep(f"battery_reserve_pct of {now.name!r}", then.battery_reserve_pct, now.battery_reserve_pct)
    stations = {each.name: each for each in old.stations if each.name in used_stations}
    for station in new.stations:
        for key in _BILLED_KEYS:
            _keep(
                f"{key} of {station.name!r}", getattr(stations.get(station.name, station), key), getattr(station, key)
            )


def _keep(key: str, then: object, now: object) -> None:
    if then != now:
        raise InputError(
            f"The new scenario changes {key}, which holds for the whole horizon and so would change the past. "
            "Leave it as in the old plan, or plan afresh without --from."
        )


def check_services(old: Mission, new: Mission, since_s: float, until_s: float, progress: Progress) -> None:
    """The images before `until_s` must be the same. The old plan has itself taken over at `since_s`."""
    if new.geography is None:
        since_s = 0.0
    else:  # the images before that may have come from still older elements, so only their kinds are compared
        earlier, known = _list_images(new, old, 0.0, min(since_s, until_s)), _list_kinds(old)
        _refuse_any(new, {}, {place: earlier[place] for place in earlier if place[2] not in known}, until_s)
    then, now = _list_images(old, new, since_s, until_s, is_old=True), _list_images(new, old, since_s, until_s)
    if then != now and new.geography and _has_other_orbits(old, new) and _has_only_drifted(old, then, now):
        progress.note("The new orbits would have given slightly other images before --at. Those of the old plan stay.")
    else:
        _refuse_any(new, then, now, until_s)


def _refuse_any(new: Mission, then: _Images, now: _Images, until_s: float) -> None:
    differing = sorted(place for place in then.keys() | now.keys() if then.get(place) != now.get(place))
    if not differing:
        return
    cycle, satellite, kind = differing[0]
    had, has = (len(each.get(differing[0], ())) for each in (then, now))
    what = f"{counted(has, 'image')} of {kind.product!r}" if kind.product else counted(has, "image")
    found = f"the old plan has {had:,} with the same sizes, deadline, priority and stages"
    raise InputError(
        f"The services before {moment_text(new.horizon, until_s)} differ from the old plan's, and the past cannot "
        f"change. In cycle {cycle}, {satellite!r} takes {what}, but {found if had != has else 'at other seconds'}. "
        "Leave the old services as they were. Let new ones begin later: in a later cycle of the table, or as a "
        f"product with since = {moment_text(new.horizon, until_s)}."
    )


def count_differing(old: Mission, new: Mission, since_s: float, until_s: float) -> int:
    """How many images in this span only one of the two has."""
    then, now = _list_images(old, new, since_s, until_s, is_old=True), _list_images(new, old, since_s, until_s)
    return sum(abs(len(then.get(place, ())) - len(now.get(place, ()))) for place in then.keys() | now.keys())


def _list_images(mission: Mission, other: Mission, since_s: float, until_s: float, *, is_old: bool = False) -> _Images:
    """Left out are those that an outage, or a satellite that `other` lacks, accounts for."""
    groups, names = mission.groups, [each.name for each in mission.satellites]
    group = np.repeat(np.arange(len(groups)), groups.count)
    taken_s = mission.capture_times_s() if other.taken_s is not None else groups.cycle[group] * mission.horizon.cycle_s
    chosen = (since_s <= taken_s) & (taken_s < until_s)
    if mission.geography or other.geography:
        chosen &= _is_on_in(other, mission)
    if mission.geography or is_old:
        chosen &= np.isin(names, [each.name for each in other.satellites])[groups.satellite[group]]
    stop = np.bincount(group[chosen], minlength=len(groups)).cumsum()
    images: _Images = {}
    by_group = zip(groups.rows(), kinds_of(groups), np.split(taken_s[chosen], stop[:-1]), strict=True)
    for row, kind, own_s in by_group:
        if len(own_s):
            place = row.cycle, names[row.satellite], kind._replace(region="")
            images[place] = sorted(images.get(place, []) + own_s.round(3).tolist())
    return images


def _is_on_in(other: Mission, mission: Mission) -> Bools:
    """Which of a mission's images have a satellite that is not in an outage then in the other."""
    others = {each.name: each for each in other.satellites}
    satellite = np.repeat(mission.groups.satellite, mission.groups.count)
    return is_on([others.get(each.name, each) for each in mission.satellites], satellite, mission.capture_times_s())


def _list_kinds(mission: Mission) -> set[Kind]:
    return {kind._replace(region="") for kind in kinds_of(mission.groups)}


def _has_other_orbits(old: Mission, new: Mission) -> bool:
    """A plan that was made from tables may have come from any."""
    if old.geography is None or new.geography is None:
        return True
    samples = min(old.geography.lat_deg.shape[1], new.geography.lat_deg.shape[1]) - 1
    return not np.array_equal(old.geography.lat_deg[:, :samples], new.geography.lat_deg[:, :samples])


def _has_only_drifted(old: Mission, then: _Images, now: _Images) -> bool:
    had, has = _count_kinds(then), _count_kinds(now)
    known = _list_kinds(old)
    return has.keys() <= known and all(
        abs(has[kind] - had[kind]) <= max(DRIFT_SHARE * had[kind], DRIFT_IMAGES) for kind in known
    )


def _count_kinds(images: _Images) -> Counter[Kind]:
    counts: Counter[Kind] = Counter()
    for (_, _, kind), taken_s in images.items():
        counts[kind] += len(taken_s)
    return counts
