"""What a JSON object or a table's row holds: an OMM, or the lines of a TLE under keys of any name."""

import re
from collections.abc import Iterable
from pathlib import Path

from ..names import quoted
from .element_set import BadSet, ElementSet
from .omm import NUMBERS, REQUIRED, Pairs, read_omm
from .tle import bare_name, is_data, read_lines, tidy

# The likeliest first. Case and underscores do not count.
_NAME_KEYS = (
    *("object_name", "name", "satellite_name", "sat_name", "satellite", "spacecraft"),
    *("tle_line0", "tle0", "line0", "l0", "tle_name", "title", "header", "sat", "mission"),
)
_NAME_RANKS = {key.replace("_", ""): rank for rank, key in enumerate(_NAME_KEYS)}
_NUMBER_KEY = re.compile(r"norad(cat)?(id)?|satnum|catalog(ue)?number")
_LINE_KEY = re.compile(r"(tle|line|tleline)[12]")


def is_known_key(key: str) -> bool:
    return _plain(key) in (*_NAME_RANKS, "tle") or is_line_key(key)


def is_line_key(key: str) -> bool:
    return _LINE_KEY.fullmatch(_plain(key)) is not None


def holds_omm(pairs: Pairs) -> bool:
    return any(key.strip().upper() in NUMBERS for key, _ in pairs)


def tle_lines(pairs: Pairs) -> list[str]:
    """Those that look like one, and whatever else stands under a key for one."""
    return [line for key, value in pairs for line in split_lines(value) if is_data(line) or is_line_key(key)]


def satellite_numbers(records: Iterable[Pairs]) -> set[str]:
    """As the lines of their TLEs spell them."""
    return {line[2:7] for pairs in records for line in tle_lines(pairs)}


def split_lines(value: str) -> list[str]:
    return [line for line in map(tidy, value.splitlines()) if line]


def stated_name(pairs: Pairs) -> str:
    """From a key for it, or else from the line above a TLE."""
    names = [(_NAME_RANKS[_plain(key)], value) for key, value in pairs if _plain(key) in _NAME_RANKS]
    for _, value in sorted(names):
        if (lines := split_lines(value)) and not any(map(is_data, lines)):
            return value
    for _, value in pairs:
        if (lines := split_lines(value))[2:] and is_data(lines[1]) and not is_data(lines[0]):
            return lines[0]
    return ""


def read_record(path: Path, place: str, pairs: Pairs, usual_name: str = "") -> ElementSet | BadSet:
    """An OMM has more digits, so it counts where there are both. `usual_name` is for a TLE that states none."""
    given = {key.strip().upper() for key, value in pairs if value.strip()}
    if given.issuperset(REQUIRED):
        return read_omm(path, place, pairs)
    name, lines = stated_name(pairs) or usual_name, sorted(dict.fromkeys(tle_lines(pairs)))
    if len(lines) in (1, 2):
        return read_lines(path, place, name, lines)
    if not lines and not given.isdisjoint(NUMBERS):
        return read_omm(path, place, pairs)
    if not lines:
        cause = "there is no value for EPOCH or any other element, and no TLE. Download the elements again"
    elif strays := [line for line in lines if not is_data(line)]:
        cause = f"{quoted(strays[0])} stands in the place of a TLE's line. Put quotes round a cell with a delimiter"
    else:
        cause = f"there are {len(lines)} lines of TLEs. Give each satellite a record of its own, with two lines"
    return bad_record(path, place, [*pairs, ("name", name)], cause)


def bad_record(path: Path, place: str, pairs: Pairs, cause: str) -> BadSet:
    numbers = [value for key, value in pairs if _NUMBER_KEY.fullmatch(_plain(key))]
    numbers += [line[2:7] for line in tle_lines(pairs)]
    name = bare_name(stated_name(pairs))
    whose = f" ({quoted(name)})" if name else ""
    return BadSet.of(name, next(filter(None, numbers), ""), f"{path}, {place}{whose}", cause)


def _plain(key: str) -> str:
    return re.sub(r"[\W_]+", "", key.casefold())
