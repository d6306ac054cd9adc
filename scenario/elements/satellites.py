"""Groups what the files hold into satellites with distinct names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...core.errors import InputError
from ..ephemeris.oem import Segment
from ..limits import MAX_NAME_LENGTH
from ..names import printable_name, quoted
from .element_set import BadSet, ElementSet, catalogue_number, designator, object_name

Entry = ElementSet | BadSet | Segment

_NO_ID = re.compile(r"UNKNOWN|NONE|N/?A|TBD|0*", re.IGNORECASE)
_LONGEST_ID = 40


@dataclass(eq=False)
class Listed:
    """One satellite, with all that the files say of it. An ephemeris takes the place of its element sets."""

    given: str  # its name in the files
    number: int | None
    object_id: str = ""  # from an OEM
    sets: list[ElementSet] = field(default_factory=list)  # newest first
    bad_sets: list[BadSet] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)

    @property
    def marks(self) -> set[str]:
        """Its catalogue number and international designator, as far as they are known."""
        number = "" if self.number is None else str(self.number)
        return {number, designator(self.object_id), *(each.designator for each in self.sets)} - {""}


def list_satellites(entries: Sequence[Entry]) -> dict[str, Listed]:
    """By name. A bad set that shows neither a name nor a number belongs to none."""
    satellites = _from_sets([each for each in entries if not isinstance(each, Segment)])
    namesakes: dict[str, list[Listed]] = {}
    for satellite in satellites:
        namesakes.setdefault(satellite.given.casefold(), []).append(satellite)
    ephemerides = _from_segments([each for each in entries if isinstance(each, Segment)])
    uses = Counter(each.given.casefold() for each in ephemerides)
    for own in ephemerides:
        same = namesakes.get(own.given.casefold(), [])
        if len(same) > 1 or uses[own.given.casefold()] > 1:
            same = [other for other in same if other.marks & own.marks]
        if same:
            same[0].object_id = own.object_id
            same[0].segments += own.segments
        else:
            satellites.append(own)
    return dict(zip(_distinct(satellites), satellites, strict=True))


def _from_sets(entries: Sequence[ElementSet | BadSet]) -> list[Listed]:
    numbers = _numbers_by_name(entries)
    groups: dict[int | str, list[ElementSet | BadSet]] = {}
    for each in entries:
        number = numbers.get(each.name) if isinstance(each, BadSet) and each.number is None else each.number
        groups.setdefault(each.name if number is None else number, []).append(each)
    groups.pop("", None)
    satellites = []
    for key, group in groups.items():
        # Of two sets with one epoch, the later in the file is taken for the correction.
        sets = sorted((each for each in group if isinstance(each, ElementSet)), key=lambda each: each.epoch)[::-1]
        bad_sets = [each for each in group if isinstance(each, BadSet)]
        names = [each.name for each in sets] + [each.name for each in bad_sets]
        number = key if isinstance(key, int) else None
        satellites.append(Listed(next(filter(None, names), str(number)), number, sets=sets, bad_sets=bad_sets))
    return satellites


def _numbers_by_name(entries: Sequence[ElementSet | BadSet]) -> dict[str, int]:
    """For the names that only one satellite has, by which a bad set that has lost its number is known."""
    pairs = {(each.name, each.number) for each in entries if each.name and each.number is not None}
    uses = Counter(name for name, _ in pairs)
    return {name: number for name, number in pairs if uses[name] == 1}


def _from_segments(segments: Sequence[Segment]) -> list[Listed]:
    """OBJECT_ID is often a placeholder, so it serves only to tell namesakes apart."""
    by_name: dict[str, dict[str, Listed]] = {}
    for segment in segments:
        object_id = printable_name(segment.keywords.get("OBJECT_ID", "")[:_LONGEST_ID])
        object_id = "" if _NO_ID.fullmatch(object_id) else object_id
        name, number = _segment_name(segment, object_id), catalogue_number(object_id)
        identity = designator(object_id) or str(number or object_id).upper()
        namesakes = by_name.setdefault(name.casefold(), {})
        namesakes.setdefault(identity, Listed(name, number, object_id)).segments.append(segment)
    order = {segment: at for at, segment in enumerate(segments)}
    for namesakes in by_name.values():
        if len(namesakes) == 2 and (without_id := namesakes.pop("", None)):
            (known,) = namesakes.values()
            known.segments = sorted(known.segments + without_id.segments, key=order.__getitem__)
    return [satellite for namesakes in by_name.values() for satellite in namesakes.values()]


def _segment_name(segment: Segment, object_id: str) -> str:
    text = segment.keywords.get("OBJECT_NAME") or object_id
    try:
        if name := object_name(text):
            return name
        raise ValueError("there is no OBJECT_NAME. Give the satellite one")
    except ValueError as error:
        segment.faults.append(segment.error(str(error)))
        return printable_name(text) or printable_name(segment.path.name) or "?"


def _distinct(satellites: Sequence[Listed]) -> list[str]:
    names = [satellite.given for satellite in satellites]
    # A numbered name may be another satellite's own, hence the repetition.
    for _ in range(MAX_NAME_LENGTH):
        counts = Counter(names)
        if len(counts) == len(names):
            return names
        for i, satellite in enumerate(satellites):
            tag = satellite.object_id if satellite.number is None else str(satellite.number)
            if counts[names[i]] > 1 and tag:
                names[i] = f"{names[i][: MAX_NAME_LENGTH - len(tag) - 3]} ({tag})"
    name = Counter(names).most_common(1)[0][0]
    raise InputError(f"constellation.elements: satellites called {quoted(name)} cannot be told apart. Rename them.")
