"""Applies `--set key=value` to a scenario that has been parsed, but not yet checked.

A key reaches into a list by an entry's name, as in `products.wildfire.priority`, or by its place from 0, as in
`constellation.shells[1].satellites`.
"""

import re
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .key_hints import holds_list, inner_section, name_of, suggest_keys
from .names import listed, nearest, quoted
from .paths import exists
from .products import DEADLINE_KEYS, spell_out
from .schema import CONSTELLATION_EXTRAS, Scenario
from .values import Section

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
_OUTAGE_ALTERNATIVES = (("satellite", "station"), ("start", "start_s"), ("end", "end_s"))
_PLACE = re.compile(r"\[\s*(-?[0-9]{1,9})\s*\]")
_NAME_FORMS = ('."{}"', ".'{}'", "[{}]", '["{}"]', "['{}']", ".{}")  # the last wins, if two names are spelled alike
_WORD = re.compile(r"\.(.[^.\[]*)")


def apply_override(data: dict[str, Any], text: str) -> str:
    """Applies one `key=value`. Returns the key, with each entry of a list given by its place."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (equals and value and all(key.split(".")) and key.isprintable()):
        raise InputError(f"--set {quoted(text)}: write key=value, such as satellite.alpha=13.")
    try:
        holder, steps = _follow(data, key)
    except ValueError as error:
        raise InputError(f"--set {quoted(text)}: {error}") from None
    _drop_alternatives(data, holder, steps)
    parsed = _value(value)
    is_list_of_files = key == "constellation.elements" and isinstance(parsed, list) and not exists(Path(value))
    is_text = (key in PATH_KEYS and not is_list_of_files) or steps[-1] == "name"
    holder[steps[-1]] = value if is_text and not isinstance(parsed, str) else parsed
    return dotted(steps)


def dotted(steps: Sequence[str | int]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")


def _follow(data: dict[str, Any], key: str) -> tuple[Any, list[str | int]]:
    """The table or list that holds the key's last step, and all its steps. Tables that are missing are made."""
    holder: Any = data
    section: type[Section] | None = Scenario  # whose keys come next, as far as that is known
    rest = f".{key}"
    steps: list[str | int] = []
    while True:
        step: str | int
        if isinstance(holder, list):
            step, rest = _find_entry(holder, rest, dotted(steps), lambda: suggest_keys(data, key))
        elif isinstance(holder, dict) and (word := _WORD.match(rest)):
            step, rest = word[1], rest[word.end() :]
            field = section.model_fields.get(step) if section else None
            # The schema has the better hint for a last word that is misspelt.
            if section and not field and (hint := suggest_keys(data, key, last_may_be_wrong=bool(rest))):
                raise InputError(f"--set: unknown key {quoted(key)}. {hint}")
            section = inner_section(field.annotation) if field else None
            if rest:
                holder.setdefault(step, [] if field and holds_list(field.annotation) and section else {})
        else:
            whole = dotted(steps)
            if isinstance(holder, dict) and not rest.startswith("["):
                raise ValueError(f"a dot is missing after {whole}.")
            lack = "is not a list" if rest.startswith("[") else "has no keys of its own"
            raise ValueError(f"{whole} {lack}. Set {whole} as a whole.")
        steps.append(step)
        if not rest:
            return holder, steps
        if isinstance(step, int) and steps[-2] == "regions":
            holder[step] = spell_out(holder[step])
        holder = holder[step]


def _find_entry(entries: list[Any], rest: str, key: str, suggest: Callable[[], str]) -> tuple[int, str]:
    """The place of the entry that `rest` begins with, and what follows that."""
    if not entries:
        raise ValueError(
            f"the scenario lists no {key}. Add them to its file, or set {key} as a whole. {suggest()}".rstrip()
        )
    places = f"{key}[0]" + (f" to {key}[{len(entries) - 1}]" if entries[1:] else "")
    if place := _PLACE.match(rest):
        if not 0 <= int(place[1]) < len(entries):
            raise ValueError(f"there is no {key}{place[0]}. Places count from 0: {places}.")
        return int(place[1]), rest[place.end() :]
    names = [name_of(entry) for entry in entries]
    spellings = {form.format(name): name for form in _NAME_FORMS for name in names if name}
    # A name may hold dots, so the longest that fits is meant.
    if fitting := [text for text in spellings if f"{rest}.".startswith((f"{text}.", f"{text}["))]:
        text = max(fitting, key=len)
        if names.count(name := spellings[text]) > 1:
            raise ValueError(f"several of {key} are named {quoted(name)}. Give one's place: {places}.")
        return names.index(name), rest[len(text) :]
    wanted, known = rest.lstrip(".").partition(".")[0], [name for name in names if name]
    close = nearest(wanted, known)
    if not close and (hint := suggest()):
        raise ValueError(f"{key} is a list, with no entry named {quoted(wanted)}. {hint} Its places are {places}.")
    by_name = f"Did you mean {quoted(close)}? " if close else f"Its names are {listed(known)}. " if known else ""
    raise ValueError(f"{key} has no entry named {quoted(wanted)}. {by_name}An entry's place will do too: {places}.")


def _drop_alternatives(data: dict[str, Any], holder: Any, steps: list[str | int]) -> None:
    if steps[-1] in DEADLINE_KEYS:
        for key in DEADLINE_KEYS:
            holder.pop(key, None)
    if steps[-1] == "images_per_s":
        holder.pop("alpha", None)
    section = str(steps[0])
    for pair in _OUTAGE_ALTERNATIVES:
        if section == "outages" and steps[-1] in pair:
            for key in pair:
                holder.pop(key, None)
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
