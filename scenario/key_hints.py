"""For a key of `--set` that leads nowhere: the keys that may have been meant, each of which can be set as it stands."""

import re
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin

from .names import nearest, printable_name
from .schema import Scenario
from .values import Section

_NAMING_KEYS = ("name", "country", "file", "match", "satellite", "station")
_PLAIN_NAME = re.compile(r"[^.\[\]=]+")
_ALIKE = 0.6
_SHOWN = 3


class _Key(NamedTuple):
    text: str
    words: tuple[str, ...]  # before the last; an entry of a list gives both its name and its place
    is_stated: bool  # in the scenario


def name_of(entry: object) -> str:
    """Of an entry of a list, as it was parsed. It may be empty."""
    if isinstance(entry, dict):
        entry = next((entry[key] for key in _NAMING_KEYS if entry.get(key)), None)
    if isinstance(entry, Path):
        return entry.stem
    return printable_name(entry) if isinstance(entry, str) else ""


def inner_section(annotation: object) -> type[Section] | None:
    """The section that a field holds, by itself or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(inner_section, get_args(annotation))), None)


def holds_list(annotation: object) -> bool:
    return get_origin(annotation) is list or any(map(holds_list, get_args(annotation)))


def suggest_keys(data: dict[str, Any], wanted: str, *, last_may_be_wrong: bool = True) -> str:
    """A question, or nothing. Keys that share more words with `wanted` win, and then those that the scenario states."""
    *words, last = re.findall(r"[^.\[\]\"']+", wanted.casefold()) or [""]
    by_last: dict[str, list[_Key]] = {}
    for key in _list_keys(Scenario, data, "", ()):
        by_last.setdefault(key.text.rpartition(".")[2], []).append(key)
    if last not in by_last and last_may_be_wrong:
        last = nearest(last, by_last) or last
    merits = {key.text: (_likeness(words, key.words), key.is_stated) for key in by_last.get(last, ())}
    most = max(merits.values(), default=None)
    best = sorted((text for text, merit in merits.items() if merit == most), key=lambda text: text.count("."))
    return f"Did you mean {' or '.join(best[:_SHOWN])}?" if best else ""


def _likeness(words: list[str], others: tuple[str, ...]) -> float:
    return sum(max((_word_likeness(word, other) for other in others), default=0.0) for word in words)


def _word_likeness(word: str, other: str) -> float:
    ratio = SequenceMatcher(None, word, other).ratio()
    if ratio >= _ALIKE:
        return ratio
    return _ALIKE if word in other.split() else 0.0


def _list_keys(section: type[Section], table: object, prefix: str, words: tuple[str, ...]) -> Iterator[_Key]:
    stated = table if isinstance(table, dict) else {}
    for name, field in section.model_fields.items():
        key, value = prefix + name, stated.get(name)
        yield _Key(key, words, name in stated)
        if (inner := inner_section(field.annotation)) is None:
            continue
        if not holds_list(field.annotation):
            yield from _list_keys(inner, value, f"{key}.", (*words, name))
            continue
        entries = value if isinstance(value, list) else [{}] if isinstance(value, Path) else []  # a file of stations
        names = [name_of(entry) for entry in entries]
        uses = Counter(names)
        for place, (entry, called) in enumerate(zip(entries, names, strict=True)):
            step = f".{called}" if uses[called] == 1 and _PLAIN_NAME.fullmatch(called) else f"[{place}]"
            yield from _list_keys(inner, entry, f"{key}{step}.", (*words, name, called.casefold(), str(place)))
