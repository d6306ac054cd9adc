"""Chooses among the satellites, and checks what the files say of the chosen ones."""

from collections.abc import Sequence
from itertools import pairwise

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wording import counted
from ..limits import MAX_SATELLITES
from ..names import listed, matching, natural_order, nearest, quoted
from .element_set import BadSet, ElementSet, catalogue_number
from .satellites import Entry, Listed, list_satellites


class SomeSetsAreBad(InputError):
    """The plan could go on without the satellites in `names`. `fault` is the first one's."""

    def __init__(self, fault: str, names: list[str]) -> None:
        super().__init__(fault, names)
        self.fault, self.names = fault, names

    def __str__(self) -> str:
        return f"{self.fault} Or add {listed([quoted(name) for name in self.names])} to constellation.exclude."


def choose(
    label: str, entries: Sequence[Entry], include: Sequence[str], exclude: Sequence[str], progress: Progress
) -> dict[str, Listed]:
    """The chosen satellites by name, in natural order. Names do not depend on the choice. `label` names the files."""
    satellites = list_satellites(entries)
    nameless = [each for each in entries if isinstance(each, BadSet) and not each.name and each.number is None]
    if nameless and not (include and satellites):
        raise InputError(nameless[0].message)
    for bad in nameless[:1]:
        progress.warn(f"{bad.message} It shows no name or number, so it is taken as not chosen.")
    kept = _matching(label, "include", include, satellites) if include else set(satellites)
    kept -= _matching(label, "exclude", exclude, satellites)
    if not kept:
        raise InputError(f"constellation.exclude leaves no satellite of {label}. Exclude fewer, or include more.")
    if len(kept) > MAX_SATELLITES:
        raise InputError(
            f"{label}: {len(kept):,} satellites are over the limit of {MAX_SATELLITES:,}. "
            "Choose some with constellation.include."
        )
    chosen = {name: satellites[name] for name in natural_order(kept)}
    _check_bad_sets(satellites, chosen, progress)
    _check_identities(label, chosen, progress)
    _report_doubles(label, chosen, progress)
    return chosen


def _matching(label: str, key: str, patterns: Sequence[str], satellites: dict[str, Listed]) -> set[str]:
    names, given = list(satellites), [each.given for each in satellites.values()]
    found: set[str] = set()
    for pattern in patterns:
        number = catalogue_number(pattern)
        fits = [names[i] for i in matching(pattern, names) + matching(pattern, given)]
        if number is not None:
            fits += [name for name, each in satellites.items() if each.number == number]
        if not fits:
            fits = [name for name, each in satellites.items() if each.object_id == pattern]
        if not fits:
            close = nearest(pattern, names)
            hint = f"Did you mean {quoted(close)}?" if close else f"Use a name such as {quoted(names[0])}."
            raise InputError(
                f"constellation.{key}: {quoted(pattern)} fits no name or catalogue number in {label}. {hint} "
                "In a name, * stands for any text."
            )
        found.update(fits)
    return found


def _check_bad_sets(satellites: dict[str, Listed], chosen: dict[str, Listed], progress: Progress) -> None:
    bad = [name for name, each in satellites.items() if each.bad_sets]
    if needed := [name for name in bad if name in chosen and not chosen[name].segments]:
        message = chosen[needed[0]].bad_sets[0].message
        raise SomeSetsAreBad(message, needed) if len(needed) < len(chosen) else InputError(message)
    if bad:
        count = sum(len(satellites[name].bad_sets) for name in bad)
        progress.note(f"Passed over {counted(count, 'bad element set')} that the plan does not need: {listed(bad)}.")


def _report_doubles(label: str, chosen: dict[str, Listed], progress: Progress) -> None:
    """Of the satellites that have both an ephemeris and element sets."""
    if both := [name for name, each in chosen.items() if each.segments and each.sets]:
        progress.note(f"The ephemeris is used, and not the element sets, for {listed(both)}.")
    by_mark = {mark: name for name, each in chosen.items() if not each.segments for mark in each.marks}
    ephemerides = {
        name: each.marks & by_mark.keys() for name, each in chosen.items() if each.segments and not each.sets
    }
    if doubles := [f"{name} and {by_mark[min(marks)]}" for name, marks in ephemerides.items() if marks]:
        progress.warn(
            f"{label}: an ephemeris and element sets have one number or designator, but two names, so they are planned "
            f"as two satellites: {listed(doubles)}. If they are one, put the second name in constellation.exclude."
        )


def _check_identities(label: str, chosen: dict[str, Listed], progress: Progress) -> None:
    """Designed constellations often give all their satellites one placeholder number."""
    renamed, corrected = [], []
    for name, satellite in chosen.items():
        history = [] if satellite.segments else satellite.sets
        for later, earlier in pairwise(history):
            if later.epoch == earlier.epoch and later.orbit != earlier.orbit:
                # A correction moves a satellite by far less than a degree.
                if abs(later.node_deg - earlier.node_deg) > 1 or _apart_deg(later, earlier) > 1:
                    other = later.place if later.path == earlier.path else f"{later.path}, {later.place}"
                    raise InputError(
                        f"{earlier.path}, {earlier.place} and {other}: two orbits at one epoch for satellite "
                        f"{later.number or quoted(name)}. Give each satellite its own catalogue number, or delete one."
                    )
                corrected.append(name)
        if others := natural_order(each.name for each in history if each.name)[1:]:
            renamed.append(f"{name} ({len(others) + 1} names for number {history[0].number})")
    if renamed:
        progress.warn(
            f"{label}: sets with one catalogue number are one satellite, under its newest name: {listed(renamed)}. "
            "If they are different satellites, give each its own number."
        )
    if corrected:
        progress.note(f"Of two element sets with one epoch, the later in the file counts: {listed(corrected)}.")


def _apart_deg(a: ElementSet, b: ElementSet) -> float:
    return abs((a.perigee_deg + a.anomaly_deg - b.perigee_deg - b.anomaly_deg + 180) % 360 - 180)
