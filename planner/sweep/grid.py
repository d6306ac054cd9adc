"""Reads `--vary KEY=VALUES` into the axes of a grid."""

import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from ...core.errors import InputError
from ...scenario.names import quoted

MAX_POINTS = 100_000

Value = bool | int | float | str

_NUMBER = r"[+-]?(?:[0-9]{1,20}(?:\.[0-9]{1,20})?|\.[0-9]{1,20})(?:[eE][+-]?[0-9]{1,2})?"
_RANGE = re.compile(rf"({_NUMBER})\s*\.\.(?!\.)\s*({_NUMBER})(?:\s*:\s*({_NUMBER}))?")
_MEANT_AS_RANGE = re.compile(r"[0-9+\-.eE\s]*\.\.[0-9+\-.:eE\s]*|[0-9]+-[0-9]+")
# A quote opens a string only where a TOML value may begin, so that o'clock.csv needs none.
_TOKEN = re.compile(r"""(?<![^\s,=\[{])(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)


@dataclass(frozen=True)
class Axis:
    key: str
    choices: dict[Value, str]  # each value as tables show it, and as `--set` takes it


def value_text(value: object) -> str:
    """Booleans are spelled as in TOML."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def parse_grid(vary: Sequence[str], overrides: Sequence[str] = (), planners: int = 1) -> list[Axis]:
    if not vary:
        raise InputError("There is nothing to vary. Add, for example, --vary satellite.alpha=0..50.")
    axes = [parse_axis(text) for text in vary]
    fixed = {text.partition("=")[0].strip() for text in overrides}
    for at, axis in enumerate(axes):
        if axis.key in fixed:
            raise InputError(f"{quoted(axis.key)} is given to both --set and --vary. Drop one of the two.")
        for earlier in axes[:at]:
            if f"{earlier.key}.".startswith((f"{axis.key}.", f"{axis.key}[")):
                raise InputError(f"--vary sets {quoted(earlier.key)} twice. Give all its values in one list.")
    if (size := planners * math.prod(len(axis.choices) for axis in axes)) > MAX_POINTS:
        raise InputError(f"The grid has {size:,} points, and the limit is {MAX_POINTS:,}. Take larger steps.")
    return axes


def parse_axis(text: str) -> Axis:
    """`key=0..50`, `key=0..1:0.25`, or a list of ranges and TOML values. Repeated values count once."""
    key, _, values = (part.strip() for part in text.partition("="))
    choices: dict[Value, str] = {}
    try:
        if not (key and values):
            raise ValueError("write key=values, such as satellite.alpha=0..50 or satellite.cores=1,2,4")
        if key == "planner":
            raise ValueError("repeat --planner to compare planners")
        for item in _split(values):
            for choice in _expand(item):
                choices.setdefault(_shown(choice), choice)
    except ValueError as error:
        raise InputError(f"--vary {quoted(text)}: {error}.") from None
    return Axis(key, choices)


def _split(values: str) -> list[str]:
    """Splits at the commas outside quotes and brackets."""
    items, depth = [""], 0
    for token in _TOKEN.findall(values):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            items.append("")
        else:
            items[-1] += token
    if depth:
        raise ValueError("its brackets do not pair up; close them, or put the value in quotes")
    if not all(item.strip() for item in items):
        raise ValueError("a value is empty; remove the extra comma")
    return [item.strip() for item in items]


def _expand(item: str) -> list[str]:
    if not (match := _RANGE.fullmatch(item)):
        if _MEANT_AS_RANGE.fullmatch(item):
            raise ValueError("write a range as first..last or first..last:step, such as 0..1:0.25")
        return [item]
    first, last, step = (Decimal(number or 1) for number in match.groups())  # decimal, so that 3 × 0.1 is 0.3
    if step <= 0 or last < first:
        raise ValueError("a range runs upwards, in steps above 0, such as 0..1:0.25")
    if (last - first) / step >= MAX_POINTS:
        raise ValueError(f"the range has over {MAX_POINTS:,} values; take larger steps")
    return [f"{(first + step * at).normalize():f}" for at in range(int((last - first) / step) + 1)]


def _shown(text: str) -> Value:
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(_NUMBER, text) else text
    return value if isinstance(value, Value) else text
