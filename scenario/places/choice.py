"""Chooses features of a map file by their attributes or their layer."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ...core.errors import InputError
from ..names import clean_name, listed, matching, nearest, quoted
from .entry import Entry

Value = str | bool | int | float


def choose(path: Path, entries: list[Entry], where: Mapping[str, Sequence[Value]]) -> list[Entry]:
    """Those that have, for every attribute, one of its values. A value that no feature has is an error."""
    chosen = set(range(len(entries)))
    for attribute, values in where.items():
        texts = [_text(value) for value in _column(path, entries, attribute)]
        chosen &= {at for value in values for at in _places(path, attribute, value, texts)}
    if not chosen:
        raise InputError(f"{path}: no one feature fits all of {listed([quoted(key) for key in where])}. Ask for less.")
    return [entries[at] for at in sorted(chosen)]


def in_layer(path: Path, entries: list[Entry], layer: str | None) -> list[Entry]:
    if layer is None:
        return entries
    if chosen := [entry for entry in entries if layer.casefold() in map(str.casefold, entry.layers)]:
        return chosen
    raise no_layer(path, layer, [name for entry in entries for name in entry.layers])


def no_layer(path: Path, layer: str, known: Iterable[str]) -> InputError:
    return InputError(f"{path}: no layer is called {quoted(layer)}. {_hint(layer, known, 'layers')}")


def _hint(wanted: str, known: Iterable[str], what: str) -> str:
    """What may have been meant, or else what there is."""
    known = list(dict.fromkeys(filter(None, known)))
    if close := nearest(wanted, known):
        return f"Did you mean {quoted(close)}?"
    return f"Its {what} are {listed([quoted(each) for each in known], 8)}." if known else f"It has no {what}."


def _column(path: Path, entries: list[Entry], attribute: str) -> list[object]:
    rows = [entry.properties if entry.id is None else {"id": entry.id} | entry.properties for entry in entries]
    known = list(dict.fromkeys(key for row in rows for key in row))
    keys = [attribute] if attribute in known else [key for key in known if key.casefold() == attribute.casefold()]
    if not keys:
        raise InputError(
            f"{path}: no feature has the attribute {quoted(attribute)}. {_hint(attribute, known, 'attributes')}"
        )
    return [next((row[key] for key in keys if key in row), None) for row in rows]


def _places(path: Path, attribute: str, value: Value, texts: list[str]) -> list[int]:
    wanted = _text(value)
    if isinstance(value, str | bool):
        places = [at for at, text in enumerate(texts) if text == wanted] or matching(wanted, texts)
    else:
        places = [at for at, text in enumerate(texts) if _number(text) == value]
    if not (places := [at for at in places if texts[at]]):
        raise InputError(
            f"{path}: no feature has {quoted(wanted)} as its {quoted(attribute)}. {_hint(wanted, texts, 'values')}"
        )
    return places


def _text(value: object) -> str:
    """Formats differ in whether they keep a code as a number or as text."""
    if isinstance(value, bool):
        return str(value).lower()
    text = "" if value is None else str(int(value) if isinstance(value, float) and value.is_integer() else value)
    with suppress(ValueError):
        return clean_name(text)
    return text.strip()


def _number(text: str) -> float | None:
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        return float(text)
    return None
