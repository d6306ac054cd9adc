"""Puts the schema's complaints into words that name the key and the remedy."""

from collections.abc import Iterator, Sequence
from datetime import date, time

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from .key_hints import holds_list, inner_section
from .names import nearest, quoted
from .overrides import dotted
from .schema import Scenario
from .values import Section

_SHOWN = 10
_LISTS = ("overrides", "products")  # whose keys repeat those of a section
_DEMANDS = {
    "float_type": "it must be a number, without quotes or a unit",
    "int_type": "it must be a whole number, without quotes",
    "finite_number": "it must be a finite number",
    "bool_type": "it must be true or false, without quotes",
    "string_type": "it must be text in quotes",
    "list_type": "it must be a list in square brackets",
    "model_type": "it must be a table of keys, such as {{ key = value }}",
    "greater_than": "it must be more than {gt:.13g}",
    "greater_than_equal": "it must be at least {ge:.13g}",
    "less_than": "it must be less than {lt:.13g}",
    "less_than_equal": "it must be at most {le:.13g}",
    "literal_error": "it must be {expected}",
    "too_short": "it needs at least {min_length} entry",
    "too_long": "it may have at most {max_length:,} entries",
    "value_error": "{error}",
}
_TO_ADD = {
    "constellation": "a [constellation] section with walker, elements or contacts",
}


def explain(error: ValidationError, source: str, overridden: Sequence[str]) -> str:
    """One line for each fault. A fault in one of the `overridden` keys is put down to --set."""
    # An unknown key goes first, as it is often why another is missing.
    faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    lines = []
    for fault in faults[:_SHOWN]:
        key = dotted(fault["loc"])
        by_set = [other for other in overridden if f"{key}.".startswith((f"{other}.", f"{other}["))]
        if fault["type"] == "extra_forbidden" and not by_set:
            by_set = [other for other in overridden if other.startswith(f"{key}.")]
            key = by_set[0] if by_set else key
        lines.append(f"{'--set' if by_set else source}: {_sentence(fault, key, bool(by_set))}")
    if len(faults) > _SHOWN:
        lines.append(f"... and {len(faults) - _SHOWN} more.")
    return "\n".join(lines)


def _sentence(fault: ErrorDetails, key: str, by_set: bool) -> str:
    kind, value = fault["type"], fault["input"]
    if kind == "extra_forbidden":
        return f"unknown key {quoted(key)}. {_suggestion(fault['loc'], key, by_set)}"
    if kind == "missing":
        return f"{key} is missing. Add {_TO_ADD.get(key, 'it')}."
    demand = _DEMANDS[kind].format(**fault.get("ctx", {})) if kind in _DEMANDS else fault["msg"]
    if kind == "value_error" and isinstance(value, dict):
        return f"{key}: {demand}." if key else f"{demand}."
    shown = (
        str(value).lower() if isinstance(value, bool) else value if isinstance(value, date | time) else quoted(value)
    )
    return f"{key} is {shown}: {demand}."


def _suggestion(location: Sequence[str | int], key: str, by_set: bool) -> str:
    *parents, word = (part for part in location if isinstance(part, str))
    keys = list(_keys(Scenario))
    siblings = [path[-1] for path in keys if list(path[:-1]) == parents]
    if by_set:  # which cannot pass through a list without naming an entry
        keys = list(_keys(Scenario, into_lists=False))
    known = [".".join(path) for path in keys]
    if not key.endswith(word) and (close := nearest(key, known)):  # a misspelt section in --set
        return f"Did you mean {close}?"
    elsewhere = [".".join(path) for path in keys if path[-1] == word and path[0] not in _LISTS]
    without_unit = [name for name in siblings if name.startswith(f"{word.casefold()[:3]}_")]
    if not elsewhere and (close := nearest(word, siblings) or next(iter(without_unit), None)):
        return f"Did you mean {dotted([*location[:-1], close])}?"
    if elsewhere:
        return f"Did you mean {' or '.join(elsewhere)}?"
    return f"The keys here are {', '.join(siblings)}."


def _keys(section: type[Section], *, into_lists: bool = True) -> Iterator[tuple[str, ...]]:
    for name, field in section.model_fields.items():
        yield (name,)
        if (inner := inner_section(field.annotation)) and (into_lists or not holds_list(field.annotation)):
            yield from ((name, *rest) for rest in _keys(inner, into_lists=into_lists))
