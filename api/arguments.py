"""The calls' arguments, checked and written as the code beneath takes them: `set` and `vary` as texts."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..scenario.paths import with_home
from .inputs import Inputs

Changes = Mapping[str, Any] | Iterable[str]  # values by key, or texts such as "satellite.alpha=13"
PathLike = str | os.PathLike[str]

# By argument: its types, and those in words. The code beneath checks the values.
_KINDS: dict[str, tuple[Any, str]] = {
    "planner": (str, 'a name, such as "gsesh"'),
    "time_limit_s": (Real | None, "a number of seconds"),
    "gap_pct": (Real, "a number"),
    "jobs": (Integral | None, "a whole number"),
    "service": (Integral, "a whole number"),
    "text": (str, "a query's name or a Cypher statement"),
    "params": (Mapping | None, "a dict"),
}


def check_kinds(**arguments: object) -> None:
    for name, value in arguments.items():
        types, wanted = _KINDS[name]
        if not isinstance(value, types):
            raise InputError(f"`{name}` must be {wanted}, not {_kind_of(value)}.")


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Name the file or the folder with a text or a Path, not {_kind_of(path)}.")
    return Path(with_home(path))


def _kind_of(value: object) -> str:
    return "None" if value is None else f"a value of type {type(value).__name__}"


def override_texts(changes: Changes | None, inputs: Inputs) -> list[str]:
    if not isinstance(changes, Mapping):
        return _texts(() if changes is None else changes, "set", '{"satellite.alpha": 6}')
    return [f"{key}={_toml(inputs.plain(value, key), key)}" for key, value in _by_dotted_key(changes)]


def vary_texts(axes: Changes, inputs: Inputs) -> list[str]:
    """A key's values are any list or range, or a text such as "0..1:0.25"."""
    if not isinstance(axes, Mapping):
        return _texts(axes, "vary", '{"satellite.alpha": range(51)}')
    return [f"{key}={_axis(values, key, inputs)}" for key, values in _by_dotted_key(axes)]


def _by_dotted_key(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """{"satellite": {"alpha": 6}} changes one key. Set as a whole, the section would lose its other keys."""
    for name, value in changes.items():
        if isinstance(value, Mapping) and value:
            yield from _by_dotted_key(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _texts(texts: object, argument: str, example: str) -> list[str]:
    if isinstance(texts, str):
        return [texts]
    if isinstance(texts, Iterable):
        listed = list(texts)
        if all(isinstance(text, str) for text in listed):
            return listed
    raise InputError(f"{argument} takes values by key, such as {argument}={example}.")


def _axis(values: object, key: str, inputs: Inputs) -> str:
    if isinstance(values, str):
        return values
    if isinstance(values, Mapping | pd.DataFrame) or not isinstance(values, Iterable):
        raise InputError(f"vary: give {key} a list of values.")
    # A DataFrame is known by its place, so that the sweep's table tells it from the others.
    texts = [_toml(inputs.plain(value, f"{key}[{place}]"), key) for place, value in enumerate(values)]
    if not texts:
        raise InputError(f"vary: {key} has no values. Give it one or more.")
    return ",".join(texts)


def _toml(value: object, key: str) -> str:
    """On one line, which tomli-w does not offer."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list):
        return f"[{', '.join(_toml(each, key) for each in value)}]"
    if isinstance(value, dict):
        pairs = (f"{_toml(name, key)} = {_toml(each, key)}" for name, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    raise InputError(f"{key} is {value!r}, which a scenario cannot hold. Give a number, a text, a time or a list.")
