"""Applies `--set key=value` to a scenario that has been parsed, but not yet checked.

A key reaches into a list by an entry's name, as in `products.wildfire.priority`, or by its place from 0, as in
`constellation.shells[1].satellites`.
"""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .names import listed, nearest, printable_name, quoted
from .products import DEADLINE_KEYS, spell_out
from .schema import CONSTELLATION_EXTRAS

PATH_KEYS = (
    "constellation.elements",
    "constellation.contacts",
    "constellation.sunlight",
    "services.table",
    "services.captures",
)
_EXTRAS = CONSTELLATION_EXTRAS | {"captures": "table"}
# Setting one of these takes the place of its alternative.
_ALTERNATIVES = {"constellation": ("walker", "shells", "elements", "contacts"), "services": ("regions", "table")}
_LISTS = ("products", "overrides", "outages", "shells", "stations", "regions", "stages")
_PLACE = re.compile(r"\[([0-9]{1,9})\]")
_WORD = re.compile(r"\.(.[^.\[]*)")


def apply_override(data: dict[str, Any], text: str) -> str:
    """Applies one `key=value`. Returns the key, with each entry of a list given by its place."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (equals and value and all(key.split(".")) and key.isprintable()):
        raise InputError(f"--set {quoted(text)}: write key=value, such as satellite.alpha=13.")
    try:
        holder, steps = _follow(data, f".{key}")
    except ValueError as error:
        raise InputError(f"--set {quoted(text)}: {error}") from None
    _drop_alternatives(data, holder, steps)
    parsed = _value(value)
    is_text = key in PATH_KEYS or steps[-1] == "name"
    holder[steps[-1]] = value if is_text and not isinstance(parsed, str) else parsed
    return dotted(steps)


def dotted(steps: Sequence[str | int]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")


def _follow(holder: Any, rest: str) -> tuple[Any, list[str | int]]:
    """The table or list that holds the key's last step, and all its steps. Tables that are missing are made."""
    steps: list[str | int] = []
    while True:
        step: str | int
        if isinstance(holder, list):
            step, rest = _find_entry(holder, rest, dotted(steps))
        elif isinstance(holder, dict) and (word := _WORD.match(rest)):
            step, rest = word[1], rest[word.end() :]
        else:
            whole = dotted(steps)
            lack = "is not a list" if rest.startswith("[") else "has no keys of its own"
            raise ValueError(f"{whole} {lack}. Set {whole} as a whole.")
        steps.append(step)
        if not rest:
            return holder, steps
        if isinstance(step, str):
            holder.setdefault(step, [] if step in _LISTS else {})
        elif steps[-2] == "regions":
            holder[step] = spell_out(holder[step])
        holder = holder[step]


def _find_entry(entries: list[Any], rest: str, key: str) -> tuple[int, str]:
    """The place of the entry that `rest` begins with, and what follows that."""
    if not entries:
        raise ValueError(f"the scenario lists no {key}. Add them to its file, or set {key} as a whole.")
    places = f"{key}[0]" + (f" to {key}[{len(entries) - 1}]" if entries[1:] else "")
    if place := _PLACE.match(rest):
        if int(place[1]) >= len(entries):
            raise ValueError(f"there is no {key}{place[0]}. Places count from 0: {places}.")
        return int(place[1]), rest[place.end() :]
    names = [_name_of(entry) for entry in entries]
    # A name may hold dots, so the longest that fits is meant.
    fitting = [name for name in names if name and f"{rest}.".startswith((f".{name}.", f".{name}["))]
    if fitting and names.count(name := max(fitting, key=len)) == 1:
        return names.index(name), rest[len(name) + 1 :]
    if fitting:
        raise ValueError(f"several of {key} are named {quoted(fitting[0])}. Give one's place: {places}.")
    wanted, known = rest.lstrip(".").partition(".")[0], [name for name in names if name]
    close = nearest(wanted, known)
    by_name = f"Did you mean {quoted(close)}? " if close else f"Its names are {listed(known)}. " if known else ""
    raise ValueError(f"{key} has no entry named {quoted(wanted)}. {by_name}An entry's place will do too: {places}.")


def _name_of(entry: object) -> str:
    if isinstance(entry, dict):
        entry = entry.get("name") or entry.get("country") or entry.get("file")
    if isinstance(entry, Path):
        return entry.stem
    return printable_name(entry) if isinstance(entry, str) else ""


def _drop_alternatives(data: dict[str, Any], holder: Any, steps: list[str | int]) -> None:
    if steps[-1] in DEADLINE_KEYS:
        for key in DEADLINE_KEYS:
            holder.pop(key, None)
    if steps[-1] == "images_per_s":
        holder.pop("alpha", None)
    section = str(steps[0])
    if steps[1:] and steps[1] in (choices := _ALTERNATIVES.get(section, ())):
        for other in choices:
            if other != steps[1] and data[section].pop(other, None) is not None:
                for extra in [extra for extra, owner in _EXTRAS.items() if owner == other]:
                    data[section].pop(extra, None)


def _value(text: str) -> object:
    """A TOML value; failing that, a number such as .5, or the bare text."""
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        try:
            return float(text)
        except ValueError:
            return {"true": True, "false": False}.get(text.lower(), text)
    return value
