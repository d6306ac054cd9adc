"""Groups element sets into satellites with distinct names, and chooses among them."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import Progress
from ..limits import MAX_NAME_LENGTH, MAX_SATELLITES
from ..names import listed, matching, natural_order, nearest, quoted
from .element_set import ElementSet, catalogue_number

History = list[ElementSet]
"""One satellite's element sets, newest first."""


def choose(
    path: Path, sets: Sequence[ElementSet], include: Sequence[str], exclude: Sequence[str], progress: Progress
) -> dict[str, History]:
    """The chosen satellites by name, in natural order. Names do not depend on the choice."""
    histories = _histories(sets)
    given = [next((each.name for each in history if each.name), str(history[0].number)) for history in histories]
    numbers = [history[0].number for history in histories]
    names = _distinct(given, numbers)

    def places(key: str, patterns: Sequence[str]) -> set[int]:
        found: set[int] = set()
        for pattern in patterns:
            fits = matching(pattern, names) + matching(pattern, given)
            if (number := catalogue_number(pattern)) is not None:
                fits += [i for i, own in enumerate(numbers) if own == number]
            if not fits:
                close = nearest(pattern, names)
                hint = f"Did you mean {quoted(close)}?" if close else f"Use a name such as {quoted(names[0])}."
                raise InputError(
                    f"constellation.{key}: {quoted(pattern)} fits no name or catalogue number in {path}. {hint} "
                    "In a name, * stands for any text."
                )
            found.update(fits)
        return found

    kept = (places("include", include) if include else set(range(len(names)))) - places("exclude", exclude)
    if not kept:
        raise InputError(f"constellation.exclude leaves no satellite of {path}. Exclude fewer, or include more.")
    if len(kept) > MAX_SATELLITES:
        raise InputError(
            f"{path}: {len(kept):,} satellites are over the limit of {MAX_SATELLITES:,}. "
            "Choose some with constellation.include."
        )
    by_name = {names[i]: histories[i] for i in kept}
    chosen = {name: by_name[name] for name in natural_order(by_name)}
    _check_identities(path, chosen, progress)
    return chosen


def _histories(sets: Sequence[ElementSet]) -> list[History]:
    groups: dict[int | str, History] = {}
    for each in sets:
        groups.setdefault(each.name if each.number is None else each.number, []).append(each)
    # Of two sets with one epoch, the later in the file is taken for the correction.
    return [sorted(group, key=lambda each: each.epoch)[::-1] for group in groups.values()]


def _distinct(given: Sequence[str], numbers: Sequence[int | None]) -> list[str]:
    names = list(given)
    # A numbered name may be another satellite's own, hence the repetition.
    while (counts := Counter(names)) and len(counts) < len(names):
        for i, number in enumerate(numbers):
            if counts[names[i]] > 1 and number is not None:
                suffix = f" ({number})"
                names[i] = names[i][: MAX_NAME_LENGTH - len(suffix)] + suffix
    return names


def _check_identities(path: Path, chosen: dict[str, History], progress: Progress) -> None:
    """Designed constellations often give all their satellites one placeholder number."""
    renamed, corrected = [], []
    for name, history in chosen.items():
        for later, earlier in pairwise(history):
            if later.epoch == earlier.epoch and later.orbit != earlier.orbit:
                # A correction moves a satellite by far less than a degree.
                if abs(later.node_deg - earlier.node_deg) > 1 or _apart_deg(later, earlier) > 1:
                    raise InputError(
                        f"{path}, {earlier.place} and {later.place}: two orbits at one epoch for satellite "
                        f"{later.number or quoted(name)}. Give each satellite its own catalogue number, or delete one."
                    )
                corrected.append(name)
        if others := natural_order(each.name for each in history if each.name)[1:]:
            renamed.append(f"{name} ({len(others) + 1} names for number {history[0].number})")
    if renamed:
        progress.warn(
            f"{path}: sets with one catalogue number are one satellite, under its newest name: {listed(renamed)}. "
            "If they are different satellites, give each its own number."
        )
    if corrected:
        progress.note(f"Of two element sets with one epoch, the later in the file counts: {listed(corrected)}.")


def _apart_deg(a: ElementSet, b: ElementSet) -> float:
    return abs((a.perigee_deg + a.anomaly_deg - b.perigee_deg - b.anomaly_deg + 180) % 360 - 180)
