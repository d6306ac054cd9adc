"""Whether ephemerides cover a plan's horizon, and what to set if they do not."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from ...core.errors import InputError
from ..names import listed
from .clocks import from_utc, to_utc, utc_text
from .runs import Run

Span = tuple[float, float]  # in TAI

_ROUNDING_S = 0.002  # of the epochs in a file, which often end at the millisecond
_LEAP_S = 1


def seams(runs: Sequence[Run]) -> Iterator[tuple[Run, Run]]:
    """The runs on both sides of each gap that is no longer than their own steps, as between two daily files."""
    before, *later = sorted(runs, key=lambda run: run.first_s)
    for after in later:
        gap_s = after.first_s - before.last_s
        if gap_s > 0 and gap_s <= max(before.step_s, after.step_s) + _LEAP_S + _ROUNDING_S:
            yield before, after
        if after.last_s > before.last_s:
            before = after


def first_start(runs: Mapping[str, Sequence[Run]]) -> datetime:
    """The first whole second at which every satellite has a position, if there is one."""
    shared = _shared_spans(runs)
    return to_utc(_whole_second(shared[0][0] if shared else max(_spans(own)[0][0] for own in runs.values())))


def room_s(runs: Mapping[str, Sequence[Run]], start: datetime) -> float:
    """How long a plan from this start may be."""
    return _room_s(_shared_spans(runs), from_utc(start))


def check_coverage(runs: Mapping[str, Sequence[Run]], start: datetime, duration_s: float, cycle_s: float) -> None:
    start_s = from_utc(start)
    short = [name for name, own in runs.items() if _room_s(_spans(own), start_s) < duration_s]
    if not short:
        return
    own, shared = runs[short[0]], _shared_spans(runs)
    spans = _spans(own)
    begins_late, ends_early = start_s < spans[0][0], spans[-1][1] < start_s + duration_s
    fault = "is too short" if begins_late or ends_early else "has a gap"
    paths = listed(list(dict.fromkeys(str(run.segment.path) for run in own)), 2)
    covered = listed([f"{utc_text(first_s)} to {utc_text(last_s)}" for first_s, last_s in spans], 3)
    others = f" The same goes for {listed(short[1:])}." if short[1:] else ""
    remedies = _settings(shared, start_s, duration_s, cycle_s)
    remedies.append("add the earlier ephemeris, as a replan must" if begins_late else "add an ephemeris for the rest")
    if len(short) < len(runs):
        remedies.append("use constellation.exclude")
    raise InputError(
        f"{paths}: the ephemeris of {short[0]} {fault}, and is never extrapolated. It covers {covered}, but the "
        f"plan runs from {utc_text(start_s)} to {utc_text(start_s + duration_s)}.{others} "
        f"To go on, {', or '.join(remedies)}."
    )


def _settings(shared: list[Span], start_s: float, duration_s: float, cycle_s: float) -> list[str]:
    """The changes to [time] with which the plan would fit."""
    settings = []
    if cycles := int(_room_s(shared, start_s) // cycle_s):
        settings.append(f"set time.cycles = {cycles}")
    starts_s = [_whole_second(first_s) for first_s, _ in shared]
    latest_s = [math.floor(last_s + _ROUNDING_S - duration_s) for _, last_s in shared]
    if fitting_s := [each_s for each_s in starts_s + latest_s if _room_s(shared, each_s) >= duration_s]:
        settings.append(f"set time.start = {utc_text(min(fitting_s, key=lambda each_s: abs(each_s - start_s)))}")
    elif starts_s and not cycles:
        best_s = max(starts_s, key=lambda each_s: _room_s(shared, each_s))
        if cycles := int(_room_s(shared, best_s) // cycle_s):
            settings.append(f"set time.start = {utc_text(best_s)} and time.cycles = {cycles}")
    return settings


def _whole_second(tai_s: float) -> float:
    return math.ceil(tai_s - _ROUNDING_S)


def _room_s(spans: list[Span], start_s: float) -> float:
    ends_s = [last_s + _ROUNDING_S for first_s, last_s in spans if first_s - _ROUNDING_S <= start_s <= last_s]
    return max(ends_s, default=start_s) - start_s


def _spans(runs: Sequence[Run]) -> list[Span]:
    parts = [(run.first_s, run.last_s) for run in runs]
    parts += [(before.last_s, after.first_s) for before, after in seams(runs)]
    spans: list[Span] = []
    for first_s, last_s in sorted(parts):
        if spans and first_s <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], last_s)
        else:
            spans.append((first_s, last_s))
    return spans


def _shared_spans(runs: Mapping[str, Sequence[Run]]) -> list[Span]:
    shared = [(-math.inf, math.inf)]
    for own in map(_spans, runs.values()):
        overlaps = ((max(a[0], b[0]), min(a[1], b[1])) for a in shared for b in own)
        shared = [(first_s, last_s) for first_s, last_s in overlaps if first_s < last_s]
    return shared
