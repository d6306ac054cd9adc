"""Python values, written as the command line's `--set` and `--vary` take them."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, time
from typing import Any

import pandas as pd

from ..core.errors import InputError
from .inputs import Inputs

Changes = Mapping[str, Any] | Iterable[str]  # values by key, or texts such as "satellite.alpha=13"


def override_texts(changes: Changes | None, inputs: Inputs) -> list[str]:
    if not isinstance(changes, Mapping):
        return _texts(() if changes is None else changes, "set", '{"satellite.alpha": 6}')
    return [f"{key}={_toml(inputs.plain(value, str(key)), str(key))}" for key, value in changes.items()]


def vary_texts(axes: Changes, inputs: Inputs) -> list[str]:
    """A key's values are any list or range, or a text such as "0..1:0.25"."""
    if not isinstance(axes, Mapping):
        return _texts(axes, "vary", '{"satellite.alpha": range(51)}')
    return [f"{key}={_axis(values, str(key), inputs)}" for key, values in axes.items()]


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
    return ",".join(_toml(inputs.plain(value, key), key) for value in values)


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
